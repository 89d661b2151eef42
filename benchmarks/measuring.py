"""Timing, and tables in Markdown."""

import platform
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import psutil
from joblib import cpu_count

from lop_core.types import Floats

_NOTABLE_THEFT = 0.02


def best_time(work: Callable[[], object], seconds: float = 3.0) -> float:
    """The fastest of as many runs as start within `seconds`: other load only ever adds time."""
    times: list[float] = []
    while not times or sum(times) < seconds:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def machine() -> str:
    return (
        f"{platform.system()} {platform.machine()}, {cpu_count()} processors, "
        f"Python {platform.python_version()}, NumPy {np.__version__}."
    )


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Rows are printed as they come."""
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def withheld_from_now() -> Callable[[], float]:
    """A virtual machine's host may lend its processors to others, which spoils every timing.

    The function that is returned gives the share of the time asked for that was lent meanwhile.
    """

    def stolen_and_used() -> Floats:
        times = psutil.cpu_times()
        return np.array([getattr(times, "steal", 0), times.user + times.system])

    def share() -> float:
        stolen, used = stolen_and_used() - before
        return stolen / (stolen + used) if stolen else 0.0

    before = stolen_and_used()
    return share


def with_withheld(rows: Iterable[Sequence[object]]) -> Iterator[list[object]]:
    """Each row, and the share withheld while it was being made."""
    withheld = withheld_from_now()
    for row in rows:
        yield [*row, f"{withheld():.0%}"]
        withheld = withheld_from_now()


@contextmanager
def noting_a_busy_host() -> Iterator[None]:
    withheld = withheld_from_now()
    yield
    if (share := withheld()) > _NOTABLE_THEFT:
        print(f"\nThe host withheld {share:.0%} of the processor time asked for.")
