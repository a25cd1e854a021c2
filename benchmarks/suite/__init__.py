"""The asv suite: a module for each family of problems, with a class of four benchmarks for each claim.

Start at _benchmarks.py. asv imports this folder as the package `suite`, so its own imports are relative.
"""
