"""Centers on the unit sphere: minimise the greatest weighted angle from a point to its nearest center.

Start at solve.py, and then one_center.py, which tells the cases apart.
"""
