"""Networks: their arrays, places on them, shortest paths, and tree and cactus structure.

Start at graph.py, and at inputs.py for the forms in which solvers take a graph.
"""
