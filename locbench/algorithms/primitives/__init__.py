"""Small algorithms that every family may use, the shared tolerances, and the result type.

These are selection, sorting, scaling, small linear algebra and union–find. Start at solution.py, and at
finishing.py, through which every solver returns.
"""
