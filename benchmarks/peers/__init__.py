"""Comparisons with other packages: a module for each family, each with its `COMPARISONS`."""
