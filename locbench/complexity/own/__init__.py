"""The public calls that measure a user's own function: `lb.measure`, `verify`, `worst_case` and the rest.

They are thin, over the engine in `runs`. Start at measure.py.
"""
