"""The solvers: a folder for each family, over the folders that families share.

From the bottom up, the shared ones are `runtime`, `primitives`, and `network`, `ordered`, `costs` and
`set_cover`. No family imports another, except that `p_center` is built on `sites`, and `steiner` on
`sum_of_norms`. Start at euclidean_center/solve.py: every family has that form.
"""
