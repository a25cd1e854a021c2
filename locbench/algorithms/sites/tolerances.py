"""The tolerances of every search for centers."""

RADIUS_SLACK = 1e-11  # a distance within this share of a radius counts as inside it
LOAD_SLACK = 1e-12  # a center may take this share more than its capacity, so that 0.1 + 0.2 fits in 0.3
