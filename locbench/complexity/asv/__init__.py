"""Verdicts on the results that asv has saved, and stable versions for its benchmarks.

Start at judging.py.
"""
