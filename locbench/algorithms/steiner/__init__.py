"""The shortest network that joins given terminals, and the search for its topology.

`sum_of_norms` places the points of a given topology. Start at solve.py, and then topology.py, which chooses
between the exact searches and the heuristic.
"""
