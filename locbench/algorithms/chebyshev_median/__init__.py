"""The 1-median under the Chebyshev norm: minimise Σ w_i ‖x − p_i‖∞ over x.

Start at solve.py. The paper's algorithm is in orlin.py, and the default in sampling.py.
"""
