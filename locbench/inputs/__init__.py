"""Turning users' objects into arrays: data frames, geometries, dates, degrees and numerals.

Solvers and file readers share this code, so both read a value alike. Start at points.py.
"""
