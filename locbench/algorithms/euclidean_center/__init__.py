"""The weighted Euclidean 1-center: minimise max_i w_i ‖x − p_i‖ over x."""
