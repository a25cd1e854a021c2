"""The `locbench solve` commands, a module for each family. Each registers its commands when imported.

Start at euclidean_center.py, the shortest.
"""
