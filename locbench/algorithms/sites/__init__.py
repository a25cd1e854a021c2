"""Choosing among candidate sites: the p-center, the cover and the p-median.

Start at solve.py. `p_center` shares the argument checks (arguments.py), the result (result.py) and the search
with capacities (capacitated_search.py). Every plan leaves through `finish_plan` in result.py.
"""
