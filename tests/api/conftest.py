import pytest

import taxocomp


@pytest.fixture(scope="session")
def electronics(fixtures):
    return taxocomp.read(fixtures / "electronics.obo")


@pytest.fixture(scope="session")
def lexical():
    return taxocomp.load_model(encoder="none")
