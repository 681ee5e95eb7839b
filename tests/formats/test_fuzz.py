import pytest

from benchmarks import fuzz
from tests.formats.patch_checks import OWL_API_SYNTAXES


@pytest.mark.parametrize("scanner", fuzz.TARGETS)
def test_damaged_input_works_or_gets_a_message(scanner):
    outcome = fuzz.fuzz(scanner, range(40 if scanner == "workbook" else 150))
    assert {kind: seed for kind, (seed, _) in outcome.faults.items()} == {}
    assert 0 < outcome.accepted < outcome.runs or scanner == "catalog"


def test_a_crash_and_a_hang_are_faults(monkeypatch):
    def feed(path, chance):
        if chance.random() < 0.5:
            while True:
                pass
        raise KeyError

    monkeypatch.setattr(fuzz, "HANG_SECONDS", 0.02)
    monkeypatch.setitem(fuzz.TARGETS, "broken", fuzz.Target(lambda chance: b"", feed))
    assert {kind.split()[0] for kind in fuzz.fuzz("broken", range(8)).faults} == {"Hang", "KeyError"}


@pytest.mark.parametrize("scanner", [*OWL_API_SYNTAXES, "obographs", "table"])
def test_every_patch_of_an_undamaged_file_reads_back(scanner, monkeypatch):
    monkeypatch.setattr(fuzz, "mutate", lambda content, chance: content)
    outcome = fuzz.fuzz(scanner, range(200 if scanner == "table" else 40))
    assert outcome.accepted and (outcome.refusals, outcome.faults) == ({}, {})
