"""Which column or axis of a table is a coordinate, a label, an end of an edge, a site, a customer or a cost.

Start at deciding.py, which holds the rule that the others follow. evidence.py judges a column's values.
"""
