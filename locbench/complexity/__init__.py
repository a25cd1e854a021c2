"""Measuring how a cost grows, and judging it against a bound. Nothing here knows a location problem.

`meters` takes readings and `judge` gives verdicts on them. `runs` is the engine over both, and `search`
breeds inputs for its hunts. `own` hands it a user's function, and `asv` judges saved benchmarks. Start at
claim.py.
"""
