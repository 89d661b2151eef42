"""The choices that a journal's guide for authors dictates."""

from dataclasses import dataclass

from lop_core.errors import InputError
from lop_core.study.settings import check_whole_number

FORMATS = ("svg", "pdf", "png", "tiff")
WIDTHS_MM = {"single": 85, "double": 175}


@dataclass(frozen=True)
class PrintStyle:
    width: str = "single"  # of a journal's page: one column, or both
    dpi: int = 300  # of PNG and TIFF
    greyscale: bool = False
    title: bool = False  # journals want it in the caption instead

    def __post_init__(self) -> None:
        if self.width not in tuple(WIDTHS_MM):
            raise InputError(f"There is no figure width {self.width!r}; choose single or double.")
        check_whole_number("The resolution in dpi", self.dpi, 72, 1200)
        for name in ("greyscale", "title"):
            if not isinstance(value := getattr(self, name), bool):
                raise InputError(f"The figure's {name} option is {value!r}; give True or False.")


def check_format(format: str) -> None:
    if format not in FORMATS:
        raise InputError(f"There is no figure format {format!r}; choose svg, pdf, png or tiff.")
