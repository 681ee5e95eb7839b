"""Vectors kept on disk, one row for each text, so that only changed terms are embedded again."""

from __future__ import annotations

import hashlib
import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress

from taxocomp.files.cache import cache_folder

FORMAT = 1
_KEYS_PER_QUERY = 900


def text_key(text: str) -> bytes:
    """The key that a text is stored under."""
    return hashlib.blake2b(text.encode("utf-8", "surrogatepass"), digest_size=16).digest()


class VectorCache:
    """One encoder's store. It never fails a job: what it cannot read or write is computed instead."""

    def __init__(self, identity: str) -> None:
        self.path = cache_folder() / f"vectors-{FORMAT}-{text_key(identity).hex()[:16]}.sqlite"

    def get(self, keys: Sequence[bytes]) -> dict[bytes, bytes]:
        """The stored values of those keys that are present and pass their checksum."""
        found = {}
        with suppress(sqlite3.Error, OSError), self._connection() as database:
            for at in range(0, len(keys), _KEYS_PER_QUERY):
                some = keys[at : at + _KEYS_PER_QUERY]
                query = f"SELECT key, value, checksum FROM vectors WHERE key IN ({','.join('?' * len(some))})"
                for key, value, checksum in database.execute(query, some):
                    with suppress(TypeError):  # A damaged row may hold a value of any type.
                        if _checksum(key, value) == checksum:
                            found[key] = value
        return found

    def put(self, values: dict[bytes, bytes]) -> None:
        """Store values, all of them or none."""
        rows = [(key, value, _checksum(key, value)) for key, value in values.items()]
        with suppress(sqlite3.Error, OSError), self._connection() as database, database:
            database.executemany("INSERT OR REPLACE INTO vectors VALUES (?, ?, ?)", rows)

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with closing(sqlite3.connect(self.path, timeout=30)) as database:
                database.execute("PRAGMA page_size = 32768")
                # The journal undoes what a kill cuts short, and checksums catch what a power cut spoils.
                database.execute("PRAGMA synchronous = OFF")
                database.execute("CREATE TABLE IF NOT EXISTS vectors (key BLOB PRIMARY KEY, value, checksum)")
                yield database
        except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
            # A busy, full or read-only store is sound. Anything else is damage, and it starts again.
            passing = ("BUSY", "LOCKED", "FULL", "READONLY", "CANTOPEN", "IOERR", "INTERRUPT")
            if not getattr(error, "sqlite_errorname", "").removeprefix("SQLITE_").startswith(passing):
                self.path.unlink(missing_ok=True)
            raise sqlite3.Error from error


def _checksum(key: bytes, value: bytes) -> int:
    return zlib.crc32(value, zlib.crc32(key))
