"""Sums of Euclidean norms: minimise Σ ‖c_i − A_i u‖ over u.

In the conic form of Xue and Ye, S_i = (t_i, s_i) with s_i = c_i − A_i u, and X_i = (1, x_i) with
Σ A_iᵀ x_i = 0, all lie in the second-order cone. The duality gap is Σ t_i + x_i·s_i, and −x is the witness.

Start at solve.py. The paper's algorithms are in potential_reduction.py.
"""
