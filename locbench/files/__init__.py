"""Reading points, networks, costs and tables to fit from files, and writing results.

A reader makes two decisions: `formats` turns bytes into a table, and `roles` says what its columns mean. The
modules here join the two for each kind of input. Start at points.py.
"""
