"""Stores a large mapping in a section of a file, so that only the parts that are asked for get unpacked.

The section is a line of JSON, [entries, [first key of each shard], [size of each shard]], and then the shards: each
a compressed JSON object with the next few keys in order.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import accumulate
from typing import Any

from mtpos.files.container import pack_json, unpack_json

_SHARD_KEYS = 128
_CACHED_SHARDS = 1000


def pack_shards(mapping: Mapping[str, object]) -> bytes:
    """Return `mapping` as the bytes of a section, in compressed shards that `Shards` can read one by one."""
    keys = sorted(mapping)
    starts = range(0, len(keys), _SHARD_KEYS)
    shards = [
        pack_json({key: mapping[key] for key in keys[at : at + _SHARD_KEYS]}, compress=True) for at in starts
    ]
    return b"".join([pack_json([len(keys), keys[::_SHARD_KEYS], list(map(len, shards))]), b"\n", *shards])


class Shards(Mapping[str, Any]):
    """A read-only mapping over what `pack_shards` wrote. It unpacks a shard when one of its keys is asked for."""

    def __init__(self, section: memoryview) -> None:
        head, _, self._data = bytes(section).partition(b"\n")
        self._size, self._first_keys, sizes = unpack_json(head)
        self._starts = list(accumulate(sizes, initial=0))
        self._shard = lru_cache(maxsize=_CACHED_SHARDS)(self._unpack)

    def _unpack(self, number: int) -> dict[str, Any]:
        """Return the entries of the shard with this number."""
        return dict(unpack_json(self._data[self._starts[number] : self._starts[number + 1]]))

    def __getitem__(self, key: str) -> Any:
        if not (after := bisect_right(self._first_keys, key)):
            raise KeyError(key)
        return self._shard(after - 1)[key]

    def __iter__(self) -> Iterator[str]:
        return (key for number in range(len(self._first_keys)) for key in self._shard(number))

    def __len__(self) -> int:
        return int(self._size)
