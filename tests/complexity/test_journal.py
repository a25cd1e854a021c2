import json

import pytest

from locbench.complexity.runs.journal import Journal


@pytest.fixture
def log(tmp_path):
    return tmp_path / "measurements.jsonl"


def test_a_journal_survives_a_torn_line(log):
    log.write_text('["a", 1]\n["b", ')
    Journal(log)["c"] = 3
    journal = Journal(log)
    assert (journal["a"], "b" in journal, journal["c"]) == (1, False, 3)


def test_packing_keeps_every_entry_in_less_room(log):
    entries = {f"{claim}|{k}": {"cost": [k] * 50} for claim in ("a/b", "ü:p", "") for k in range(200)}
    log.write_text("".join(json.dumps(pair) + "\n" for pair in entries.items()))
    before = log.stat().st_size
    Journal(log).pack()
    assert sum(path.stat().st_size for path in log.parent.rglob("*.*")) < before / 10
    journal = Journal(log)
    assert {key: journal[key] for key in entries} == entries


def test_a_later_entry_replaces_a_packed_one(log):
    first = Journal(log)
    first["a|hunt"], first["a|other"] = 1, 1
    first.pack()
    Journal(log)["a|hunt"] = 2
    assert Journal(log)["a|hunt"] == 2
    first.pack()  # it packs what the other run logged
    assert (log.read_text(), Journal(log)["a|hunt"], Journal(log)["a|other"]) == ("", 2, 1)


def test_forgetting_a_claim_keeps_the_others(log):
    journal = Journal(log)
    journal["a|1"] = journal["a|b|1"] = 1
    journal.pack()
    journal["a|b|2"] = journal["ab|1"] = 2
    journal.forget(["a|b"])
    for each in (journal, Journal(log)):
        assert [key in each for key in ("a|1", "a|b|1", "a|b|2", "ab|1")] == [True, False, False, True]


def test_a_damaged_archive_is_measured_again(log):
    journal = Journal(log)
    journal["a|1"] = 1
    journal.pack()
    (archive,) = log.with_suffix("").iterdir()
    archive.write_bytes(archive.read_bytes()[:-9])
    assert "a|1" not in Journal(log)
