"""Pictures as files."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from matplotlib.figure import Figure

from locbench.common.figures import styled
from locbench.files.formats.writers import atomic_file


@contextmanager
def picture(path: Path, width: float, height: float) -> Iterator[Figure]:
    """A figure that is saved to `path` when the block ends."""
    with styled(width, height) as figure:
        yield figure
        with atomic_file(path) as file:
            figure.savefig(file, format=path.suffix[1:].lower())
