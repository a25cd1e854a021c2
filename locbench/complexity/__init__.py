"""Bounds, measurements and verdicts. Nothing here knows a location problem."""
