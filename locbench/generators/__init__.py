"""Seeded instances: typical, degenerate and worst-case. A generator is `make(n, rng, **options)`.

Start at kinds.py, which lists them all.
"""
