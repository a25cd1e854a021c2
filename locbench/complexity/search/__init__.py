"""Searching for the input that breaks a bound, by steering the random draws of a generator.

A recipe (recipes.py) gives formulas for the draws, and steering.py hands them to the generator. evolution.py
searches among recipes. runs/hunting.py sets a search up, and measures what it finds.
"""
