"""The HTML report of `locbench verify`, and the pictures of answers that `--plot` draws.

Start at pages.py and templates/ for the report, and at plane_plots.py for the pictures.
"""
