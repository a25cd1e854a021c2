"""The weighted p-center of a network, which minimises max_v w_v d(v, centers), and its inverse, covering.

"The thesis" in these modules is the one on center location that docs/problems/p-center.md cites.
"""
