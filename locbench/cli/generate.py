"""`locbench generate`."""

from pathlib import Path
from typing import Annotated

import typer

from locbench.cli.inputs import given, option
from locbench.cli.terminal import err, print_table
from locbench.common.errors import InputError


def generate(
    kind: Annotated[
        str | None, typer.Argument(metavar="KIND", help="Such as points/uniform. Leave it out for the list.")
    ] = None,
    n: Annotated[int | None, typer.Option("-n", min=1, help="The number of points, rows or nodes.")] = None,
    output: Annotated[
        Path | None,
        option(".csv, .tsv, .txt, .json, .npz, or .graphml for a network.", "FILE", "--output", "-o"),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same instance.")] = 0,
    dimension: Annotated[
        int | None, typer.Option("--dimension", "-d", min=1, help="Of points; or the number of regressors.")
    ] = None,
    weights: Annotated[
        str | None, option("Add a column 'weight': equal, uniform, whole, nearly-equal or skewed.", "KIND")
    ] = None,
) -> None:
    """Write a seeded instance that `solve` reads."""
    import numpy as np

    from locbench.common.checks import require_choice
    from locbench.files.formats.instances import TABLE_SUFFIXES, write_columns, write_graphml
    from locbench.files.formats.writers import require_writable
    from locbench.generators.kinds import KINDS
    from locbench.generators.points import WEIGHTS

    if kind is None:
        print_table(["kind", "what"], [(name, about.description) for name, about in KINDS.items()])
        return
    matches = [name for name in KINDS if kind in (name, name.partition("/")[2])]
    if len(matches) != 1:
        raise InputError(
            f"{kind!r} could be {' or '.join(matches)}"
            if matches
            else f"no kind {kind!r}; `locbench generate` lists them"
        )
    if n is None or output is None:
        raise InputError("give the size with -n and the file with -o")
    if dimension is not None and not KINDS[matches[0]].has_dimension:
        raise InputError(f"{matches[0]} takes no --dimension")
    if weights is not None:
        require_choice(weights, WEIGHTS, "--weights")
    rng = np.random.default_rng(seed)
    table, edges, directed = KINDS[matches[0]].make(n, rng, **given(d=dimension))
    suffixes = (
        (".npz",) if table and "A" in table else TABLE_SUFFIXES if table else (*TABLE_SUFFIXES, ".graphml")
    )
    require_writable(output, suffixes, "-o")
    weighted = {"weight": WEIGHTS[weights](n, rng)} if weights else {}
    if table is not None:
        files = {output: table | weighted, output.with_suffix(".edges.csv"): edges}
    else:
        assert edges is not None
        nodes = np.union1d(edges["from"], edges["to"])
        files = {
            output: edges,
            output.with_suffix(".nodes.csv"): {"id": nodes, "weight": weighted["weight"][: len(nodes)]}
            if weights
            else None,
        }
    for path, columns in files.items():
        if columns is None:
            continue
        if path.suffix.lower() == ".graphml":
            write_graphml(path, columns, directed)
        else:
            write_columns(path, columns)
        hint = (
            "; read it with --directed" if directed and path == output and path.suffix != ".graphml" else ""
        )
        err.print(f"wrote {path}: {', '.join(columns)}{hint}", soft_wrap=True)
