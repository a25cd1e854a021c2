"""Draws the pictures of the manual from the example files. Run it from the root of the checkout."""

from locbench.cli.main import run

COMMANDS = {
    "euclidean-center": "euclidean-center examples/towns.csv",
    "sphere-center": "sphere-center examples/buoys.csv -p 2",
    "l1-fit": "l1-fit examples/deliveries.csv --target minutes",
    "sum-of-norms": "steiner-network examples/towns.csv",
    "chebyshev-median": "chebyshev-median examples/towns.csv --weight population",
    "p-center": "p-center examples/roads.csv --nodes examples/towns.csv -p 3",
    "ordered-median": "ordered-median examples/roads.csv --nodes examples/towns.csv --lambdas k-centrum:4",
    "rectilinear-ordered-median": "rectilinear-ordered-median examples/towns.csv --lambdas trimmed:2:4",
}

if __name__ == "__main__":
    for name, command in COMMANDS.items():
        if status := run(["solve", *command.split(), "--plot", f"docs/images/{name}.png"]):
            raise SystemExit(status)
