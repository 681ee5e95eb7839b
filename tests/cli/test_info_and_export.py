import pytest

from taxocomp import read


def essence(path):
    return {t.id: (t.label, t.definition, sorted(t.parents)) for t in read(path).live.values()}


def test_info_counts(cli, tmp_path):
    (tmp_path / "pots.tsv").write_text("id\tlabel\tparent\n1\tware\t\n2\tpot\t1\n3\ttea pot\t2\n")
    # The pseudo root and the three terms make six ancestor pairs, and each of the four takes a leaf.
    expected = {
        "schema": 1,
        "terms": 3,
        "edges": 2,
        "roots": 1,
        "obsolete": 0,
        "candidates": 10,
        "warnings": [],
    }
    assert expected.items() <= cli("info", "pots.tsv", "--format", "json").json.items()


def test_the_format_follows_the_name_of_the_output(cli, onto, tmp_path):
    assert cli("info", onto, "-o", "info.json").data == b""
    assert (tmp_path / "info.json").read_bytes() == cli("info", onto, "--format", "json").data


def test_read_flags_reach_the_reader(cli, tmp_path):
    (tmp_path / "odd.txt").write_text("was~wo\nWaren~\nTöpfe~Waren\n", encoding="cp850")
    flags = ["--delimiter", "~", "--encoding", "cp850", "--label-column", "was", "--parent-column", "2"]
    assert "Töpfe\tTöpfe\t\t\tWaren" in cli("export", "odd.txt", *flags).out


@pytest.mark.parametrize(
    ("flags", "written"), [(["-o", "a.tsv"], "a.tsv"), (["--format", "tmn", "-o", "b"], "b/b.terms")]
)
def test_an_export_reads_back(cli, onto, flags, written):
    assert cli("export", onto, *flags).code == 0
    assert essence(written) == essence(onto)


def test_export_refuses_to_overwrite_its_source(cli, onto):
    before = onto.read_bytes()
    assert (cli("export", onto, "-o", onto).code, onto.read_bytes()) == (2, before)
    assert cli("export", onto, "--format", "tmn").code == 2


def test_a_flood_of_warnings_is_summarised(cli, tmp_path):
    stanzas = (f"[Term]\nid: T:{n}\nname: loop {n}\nis_a: T:{n}\n\n" for n in range(50))
    (tmp_path / "loops.obo").write_text("".join(stanzas))
    lines = cli("export", "loops.obo").err.splitlines()
    assert len(lines) == 4
    assert lines[0].startswith("warning: loops.obo:4:")
    assert lines[-1].startswith("warning: and 47 more.")
    assert cli("export", "loops.obo", "--quiet").err == ""
    assert len(cli("info", "loops.obo", "--format", "json").json["warnings"]) == 50
