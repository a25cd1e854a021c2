"""L1 and quantile fitting: minimise Σ w_i ρ(y_i − x_i·b) over b, where ρ(r) = |r| + (2q − 1) r.

The dual maximises Σ u_i y_i subject to Σ u_i x_i = 0 and −2(1 − q) w_i ≤ u_i ≤ 2q w_i.

Start at solve.py. The thesis's algorithm is in prune_and_search.py.
"""
