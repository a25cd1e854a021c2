"""What the ordered medians of networks and of space share: λ, sorted rows and the search on a line.

Start at lambdas.py.
"""
