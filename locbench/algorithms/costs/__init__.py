"""`Costs`: the cost of serving each customer from each candidate site, a row at a time.

Start at costs.py. The rows come from a matrix or points (sources.py), or from a network (streets.py).
"""
