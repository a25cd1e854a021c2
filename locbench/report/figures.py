"""Pictures as files."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.text import Text

from locbench.common.figures import styled
from locbench.files.formats.writers import atomic_file
from locbench.inputs.labels import printable


@contextmanager
def picture(path: Path, width: float, height: float) -> Iterator[Figure]:
    """A figure that is saved to `path` when the block ends."""
    with styled(width, height) as figure:
        yield figure
        for text in figure.findobj(Text):
            text.set_text(printable(text.get_text()))
        with atomic_file(path) as file:
            figure.savefig(file, format=path.suffix[1:].lower())
