"""The ordered median in space: minimise Σ λ_i · (i-th smallest w_j ‖x − p_j‖) under a polyhedral norm.

"The paper" in these modules is Kalcsics, Nickel, Puerto and Tamir, "Algorithmic results for ordered
median problems".

Start at solve.py, and then methods.py, which picks the algorithm.
"""
