"""Searching for the input that breaks a bound, by steering the random draws of a generator.

Start at recipes.py. A recipe gives formulas for the draws, and steering.py hands them to the generator.
evolution.py searches among recipes. The hunter of `runs` sets a search up, and measures what it finds.
"""
