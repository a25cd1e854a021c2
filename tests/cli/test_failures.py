"""An error of the machine ends with one line and the status 2, which no answer has."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from locbench.cli import main

COMMAND = [sys.executable, "-c", "from locbench.cli.main import main; main()"]
only_on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and pipes of its kind")


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def assert_one_line(done, cause):
    assert done.returncode == 2
    (line,) = (line for line in done.stderr.splitlines() if not line.startswith("read as"))
    assert line.startswith("error: ") and cause in line


@only_on_linux
@pytest.mark.parametrize("arguments", ["--version", "--help", "solve euclidean-center points.csv"])
def test_a_full_standard_output(arguments):
    Path("points.csv").write_text("x,y\n0,0\n600,0\n")
    with open("/dev/full", "w") as full:
        done = subprocess.run([*COMMAND, *arguments.split()], stdout=full, stderr=subprocess.PIPE, text=True)
    assert_one_line(done, "No space left")


@only_on_linux
@pytest.mark.parametrize("arguments", ["--version", "--help", "solve euclidean-center points.csv"])
def test_a_closed_pipe(arguments):
    Path("points.csv").write_text("x,y\n0,0\n600,0\n")
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, *arguments.split()], stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert_one_line(done, "Broken pipe")


@only_on_linux
def test_a_full_standard_error_keeps_the_status():
    with open("/dev/full", "w") as full:
        assert subprocess.run([*COMMAND, "solve", "l1-fit", "missing.csv"], stderr=full).returncode == 2


def test_a_report_folder_that_cannot_be_written(capsys):
    Path("report", ".lock").mkdir(parents=True)  # unlike a folder's permissions, this also stops root
    assert main.run(["verify", "l1-fit/naive", "--fresh"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("error: ") and "report" in line


def test_a_fault_of_the_program_does_not_exit_as_a_refutation():
    broken = "from locbench.cli import main; main.app = None; main.main()"
    done = subprocess.run([sys.executable, "-c", broken], capture_output=True, text=True)
    assert done.returncode == 2 and "Traceback" in done.stderr
