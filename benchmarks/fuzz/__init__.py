"""The differential tester: `make fuzz`, or `python -m benchmarks.fuzz --help`.

Each seed gives one instance of one problem. Every method solves it, and `judge` holds the answers to
`lb.check` and to each other. To test a new problem, add a `Problem` to a file in problems/. To reach a new
path that only large input takes, add its threshold to thresholds.py.
"""
