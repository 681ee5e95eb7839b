"""A few rounds of benchmarks/interruptions.py."""

import pytest

from benchmarks.interruptions import BROKEN, FIXTURE, Bench


@pytest.mark.parametrize(
    ("scenario", "rounds"),
    [("killed_add", 2), ("full_disk", 1), ("read_only_folder", 2), ("two_at_once", 1)],
)
def test_the_ontology_stays_whole(tmp_path, scenario, rounds):
    outcomes = list(getattr(Bench(FIXTURE, tmp_path), scenario)(rounds))
    if outcomes[0].startswith("not run"):
        pytest.skip(outcomes[0])
    assert len(outcomes) == rounds
    assert BROKEN not in outcomes


def test_a_torn_file_would_be_noticed(tmp_path, monkeypatch):
    bench = Bench(FIXTURE, tmp_path)

    def tear(process, *_, **__):
        process.communicate()
        bench.path.write_bytes(bench.old[:999])

    monkeypatch.setattr(bench, "_kill", tear)
    assert list(bench.killed_add(1)) == [BROKEN]
