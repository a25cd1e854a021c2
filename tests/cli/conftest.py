import json
from pathlib import Path
from typing import NamedTuple

import pytest

from locbench.cli.main import run

EXAMPLES = Path(__file__).parents[2] / "examples"


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command line in an empty folder that has the example files."""
    monkeypatch.chdir(tmp_path)
    for example in EXAMPLES.glob("*.*"):
        (tmp_path / example.name).write_bytes(example.read_bytes())

    def call(command, *more):
        capsys.readouterr()
        return Outcome(run([*command.split(), *more]), *capsys.readouterr())

    return call
