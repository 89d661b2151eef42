"""Uploads, analyses and job states on disk, and the .lop file."""

from lop_core.workspace.analyses import AnalysisInfo
from lop_core.workspace.folder import NoSpace, NotFound
from lop_core.workspace.jobs import JobStatus
from lop_core.workspace.lop_file import read_lop, write_lop
from lop_core.workspace.quotas import Quotas
from lop_core.workspace.workspace import Workspace

__all__ = [
    "AnalysisInfo",
    "JobStatus",
    "NoSpace",
    "NotFound",
    "Quotas",
    "Workspace",
    "read_lop",
    "write_lop",
]
