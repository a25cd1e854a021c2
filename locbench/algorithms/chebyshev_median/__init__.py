"""The 1-median under the Chebyshev norm: minimise Σ w_i ‖x − p_i‖∞ over x."""
