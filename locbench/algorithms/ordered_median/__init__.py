"""The ordered median of a network: minimise Σ λ_i · (i-th smallest weighted distance from x) over x.

"The paper" in these modules is Kalcsics, Nickel, Puerto and Tamir, "Algorithmic results for ordered
median problems".

Start at solve.py, and then cases.py, which picks among the paper's algorithms.
"""
