"""Ids of the components that several views, or the scripts in assets/, refer to."""

from enum import StrEnum


class Id(StrEnum):
    LOCATION = "location"
    PAGE = "page"
    ROUTE = "route"
    REFRESH = "refresh"
    TOAST = "toast"
    FIT = "fit"
    DOWNLOAD = "download"
    # What the reader is looking at: ids, choices and the selection, never the data.
    VIEW = "view"
    VIEW_CHANGE = "view-change"
