import pytest

from tests.formats.obo_fuzz import check_damage, check_patch, obo, obographs


@pytest.mark.parametrize("make", [obo, obographs])
@pytest.mark.parametrize("check", [check_patch, check_damage])
def test_seeded(check, make):
    for seed in range(150):
        check(make, seed)
