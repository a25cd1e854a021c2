"""The command line: thin commands over the rest of the package.

Start at main.py. solve.py builds a command from each function in `problems`.
"""
