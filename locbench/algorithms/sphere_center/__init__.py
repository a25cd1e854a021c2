"""Centers on the unit sphere: minimise the greatest weighted angle from a point to its nearest center."""
