import json
import shutil
from dataclasses import dataclass

import pytest

from taxocomp.cli.main import run


@dataclass
class Done:
    code: int
    data: bytes
    err: str

    @property
    def out(self):
        return self.data.decode()

    @property
    def json(self):
        return json.loads(self.data)


@pytest.fixture
def cli(capsysbinary, monkeypatch, tmp_path):
    """Runs a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("TAXOCOMP_DEBUG", raising=False)

    def call(*arguments):
        capsysbinary.readouterr()
        code = run([str(argument) for argument in arguments])
        out, err = capsysbinary.readouterr()
        return Done(code, out, err.decode())

    return call


@pytest.fixture
def onto(fixtures, tmp_path):
    return shutil.copyfile(fixtures / "electronics.obo", tmp_path / "onto.obo")
