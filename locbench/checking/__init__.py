"""`lb.check`, and a checker for each problem, written from its definition in NumPy and SciPy.

A checker reads its input as the solver does, but calls none of the solver's kernels. Start at check.py.
`optima` has slower references that only claims use.
"""
