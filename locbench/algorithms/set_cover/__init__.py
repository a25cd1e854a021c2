"""Set cover, to which the centers on networks, among sites and on the sphere all reduce.

Start at solve.py, which tries the cheap methods before an integer program.
"""
