import pytest

from tests.formats.owlapi import running_judge


@pytest.fixture(scope="session")
def judge():
    with running_judge() as judge:
        yield judge
