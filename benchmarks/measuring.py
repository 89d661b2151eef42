"""Timing, and tables in Markdown."""

import platform
import time
from collections.abc import Callable, Iterable, Sequence

import numpy as np
from joblib import cpu_count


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
