"""The tolerances that several families share. One that a single module needs is defined in that module."""

EPSILON = 2.0**-52  # the spacing of doubles, as a share of their size

# Each of these is a share of the objective.
OPTIMAL_GAP = 1e-9  # an answer with no greater gap to its lower bound has the status "optimal"
CLOSED_GAP = 1e-10  # a search ends, and a method's own answer is accepted, at this gap
PRUNING_GAP = 1e-12  # a place that could be better by only this much is not looked at
