"""The solvers. Nothing here imports another part of locbench."""
