"""The claims, a module for each family. Each lists its `CLAIMS` and `RACES`; `catalog` finds them."""
