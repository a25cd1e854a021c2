"""Networks: their arrays, places on them, shortest paths, and tree and cactus structure."""
