"""Measuring how a cost grows, and judging it against a bound. Nothing here knows a location problem.

`meters` takes readings and `judge` gives verdicts on them. `runs` does both for claims, `own` for a user's
function, and `asv` judges saved benchmarks. Start at claim.py.
"""
