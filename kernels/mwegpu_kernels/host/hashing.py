"""An open-addressing set of 64-bit keys, for use inside kernels."""

from __future__ import annotations

from ..arrays import HASH_BASE, Array
from ..jit import inner, unsigned


@inner
def extend(key: int, word: int) -> int:
    """The hash of a sequence after one more word. The empty sequence has hash 0."""
    return (key + word + 3) * HASH_BASE


@inner
def capacity(items: int) -> int:
    """Slots for that many keys: a power of two, at most half full."""
    slots = 16
    while slots < 2 * items:
        slots *= 2
    return slots


@inner
def intern(slots: Array, size: int, keys: Array, used: int, key: int) -> int:
    """The number of `key` among `keys[:used]`; a new key is appended and gets `used`.

    slots: [size] or more, a power of two, filled with -1 at the start.
    """
    at = (key >> 32) & (size - 1)
    while True:
        entry = slots[unsigned(at)]
        if entry < 0:
            slots[unsigned(at)] = used
            keys[unsigned(used)] = key
            return used
        if keys[unsigned(entry)] == key:
            return entry
        at = (at + 1) & (size - 1)
