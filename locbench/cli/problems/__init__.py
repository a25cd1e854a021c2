"""One module for each family; each registers its `locbench solve` commands when imported."""
