import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import taxocomp


def test_every_public_name_exists():
    homes = {name for names in taxocomp._HOMES.values() for name in names.split()}
    assert homes == set(taxocomp.__all__)
    assert all(getattr(taxocomp, name) for name in taxocomp.__all__)
    assert not hasattr(taxocomp, "sugest")


def test_importing_the_package_loads_only_its_version():
    script = "import sys, taxocomp; print([m for m in sys.modules if m.startswith(('taxocomp.', 'numpy'))])"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "['taxocomp.version']\n"


def test_nothing_is_written_until_asked_and_not_over_a_newer_file(onto):
    before = onto.read_bytes()
    first, second = (taxocomp.add(onto, [taxocomp.Request(name, parents=("telephone",))]) for name in "ab")
    assert (b"+name: a\n" in first.diff(), onto.read_bytes()) == (True, before)
    first.write()
    with pytest.raises(taxocomp.EditError, match="changed after it was read"):
        second.write()
    assert [bool(taxocomp.read(onto).named(name)) for name in "ab"] == [True, False]


def test_the_examples_in_the_docs_run(fixtures, tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs" / "python.md").read_text()
    shutil.copytree(fixtures, tmp_path / "fixtures")
    monkeypatch.chdir(tmp_path)
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), {})
    assert taxocomp.read("new.obo").named("gaming laptop")
