import sqlite3
from contextlib import closing

import numpy as np
import pytest

from taxocomp.text.vector_cache import VectorCache, text_key

VALUES = {text_key(str(i)): np.random.default_rng(i).bytes(200) for i in range(1000)}
KEYS = list(VALUES)


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("TAXOCOMP_CACHE", str(tmp_path / "cache"))
    filled = VectorCache("encoder")
    filled.put(VALUES)
    return filled


def execute(cache, statement, *values):
    with closing(sqlite3.connect(cache.path)) as database, database:
        database.execute(statement, values)


def check_it_mends(cache):
    """As an embedder uses it: what is missing is computed and stored, and nothing wrong is handed out."""
    for _ in range(2):
        found = cache.get(KEYS)
        assert found.items() <= VALUES.items()
        cache.put({key: value for key, value in VALUES.items() if key not in found})
    assert cache.get(KEYS) == VALUES


def test_values_outlive_the_object_and_belong_to_one_encoder(cache):
    assert VectorCache("encoder").get([*KEYS, text_key("other")]) == VALUES
    assert VectorCache("another encoder").get(KEYS) == {}


@pytest.mark.parametrize("value", [b"other bytes", VALUES[KEYS[1]], "text", 7, None])
def test_a_changed_row_is_not_used_and_the_others_are(cache, value):
    execute(cache, "UPDATE vectors SET value = ? WHERE key = ?", value, KEYS[0])
    assert set(cache.get(KEYS)) == set(KEYS[1:])
    check_it_mends(cache)


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: bytes(len(content)),
        lambda content: b"<html>Not found</html>" * 50,
        lambda content: content.replace(b"checksum", b"checks\xff\xff"),
    ],
    ids=["emptied", "cut short", "zeroed", "another file", "schema"],
)
def test_a_damaged_file_rebuilds_itself(cache, damage):
    cache.path.write_bytes(damage(cache.path.read_bytes()))
    assert len(cache.get(KEYS)) < len(KEYS)
    check_it_mends(cache)


@pytest.mark.parametrize("seed", range(20))
def test_flipped_bytes_never_give_a_wrong_value(cache, seed):
    rng, content = np.random.default_rng(seed), np.frombuffer(cache.path.read_bytes(), np.uint8).copy()
    content[rng.integers(len(content) if seed % 2 else 100, size=30 if seed % 2 else 1)] ^= 0xFF
    cache.path.write_bytes(content.tobytes())
    check_it_mends(cache)


def test_a_cache_that_cannot_be_made_fails_no_job(tmp_path, monkeypatch):
    (tmp_path / "file").write_text("")
    monkeypatch.setenv("TAXOCOMP_CACHE", str(tmp_path / "file" / "cache"))
    cache = VectorCache("encoder")
    cache.put(VALUES)
    assert cache.get(KEYS) == {}


def test_a_busy_cache_is_not_taken_for_a_damaged_one(cache, monkeypatch):
    connect = sqlite3.connect
    monkeypatch.setattr(sqlite3, "connect", lambda path, timeout: connect(path, timeout=0))
    with closing(connect(cache.path)) as other:
        other.execute("BEGIN EXCLUSIVE")
        assert cache.get(KEYS) == {}
    assert cache.get(KEYS) == VALUES
