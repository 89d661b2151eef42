"""Results that are slow to compute, kept for as long as their owner lives."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

T = TypeVar("T")

_guard = threading.Lock()
_entries: WeakKeyDictionary[Any, dict[str, tuple[Hashable, threading.Lock, list[Any]]]]
_entries = WeakKeyDictionary()


def remembered(owner: object, name: str, variant: Hashable, compute: Callable[[], T]) -> T:
    """Compute once, however many threads ask; only the latest variant of a name is kept.

    The result must not refer to `owner`, or neither would ever be freed.
    """
    with _guard:
        entries = _entries.setdefault(owner, {})
        if name not in entries or entries[name][0] != variant:
            entries[name] = (variant, threading.Lock(), [])
        _, lock, result = entries[name]
    with lock:
        if not result:
            result.append(compute())
    return result[0]
