"""The weighted p-center of a network, which minimises max_v w_v d(v, centers), and its inverse, covering.

"The thesis" in these modules is the one on center location that docs/problems/p-center.md cites.

It adds trees, cacti, chords and the insides of edges to `sites`. Start at solve.py, and then methods.py.
"""
