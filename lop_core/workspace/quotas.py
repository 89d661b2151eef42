"""How much of the machine a workspace and its jobs may take."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import psutil
from joblib import cpu_count

MEGABYTE = 2**20
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def machine_memory() -> int:
    """Of the machine, or of the container where that has less."""
    sizes = [psutil.virtual_memory().total]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            sizes.append(int(Path(path).read_text()))
    return min(sizes)


def size_in_words(size: float) -> str:
    megabytes = size / MEGABYTE
    return f"{megabytes:,.0f} MB" if megabytes < 1024 else f"{megabytes / 1024:,.1f} GB"


@dataclass(frozen=True)
class Quotas:
    jobs: int = 3  # running at once
    processes: int = field(default_factory=cpu_count)  # on splits, for each machine or worker
    job_seconds: float = 12 * 3600
    memory_bytes: int = field(default_factory=lambda: int(0.7 * machine_memory()))  # of all jobs
    disk_bytes: int | None = None
    free_bytes: int = 100 * MEGABYTE  # new work is refused rather than leave less
    upload_seconds: float = 24 * 3600  # until an upload that led to no analysis is removed
    cache_count: int = 32
    cache_bytes: int = field(default_factory=lambda: int(0.15 * machine_memory()))
