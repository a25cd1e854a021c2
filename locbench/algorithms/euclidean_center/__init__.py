"""The weighted Euclidean 1-center: minimise max_i w_i ‖x − p_i‖ over x.

Start at solve.py. The paper's algorithm is in megiddo_zemel.py, and the default in clarkson.py.
"""
