"""The asv suite, and comparisons with other packages."""
