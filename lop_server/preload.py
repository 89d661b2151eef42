"""Imported by the process that jobs are forked from, so that no job spends time on imports."""

import gc

import lop_server.cli
import lop_server.managers  # noqa: F401

# Or every job's first collection would touch, and so copy, all the shared memory.
gc.freeze()
