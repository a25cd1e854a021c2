"""Seeded instances: typical, degenerate and worst-case. A generator is `make(n, rng, **options)`."""
