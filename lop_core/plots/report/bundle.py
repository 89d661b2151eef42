"""Every file of an export but the analysis itself, which the caller adds."""

from collections.abc import Iterator

from lop_core.plots.catalogue import every_chart
from lop_core.plots.printing import PrintStyle, check_format, print_figure
from lop_core.plots.report.document import assemble, illustration
from lop_core.plots.report.script import reproduction_script
from lop_core.plots.sample_tables import posterior_table
from lop_core.plots.tables import csv_bytes, safe_file_name
from lop_core.plots.view import View
from lop_core.study.analysis import Analysis

NOTES_FILE = "figure-notes.txt"


def export_files(
    analysis: Analysis, format: str, style: PrintStyle | None = None, view: View | None = None
) -> Iterator[tuple[str, bytes]]:
    """Relative names and contents. A bad choice is refused here, before the first file."""
    check_format(format)
    analysis.posteriors(view.source if view else None)
    return _files(analysis, format, style, view)


def _files(
    analysis: Analysis, format: str, style: PrintStyle | None, view: View | None
) -> Iterator[tuple[str, bytes]]:
    illustrations, notes, taken = [], [], set[str]()
    for wanted, chart in every_chart(analysis, view):
        stem = _unused(safe_file_name(wanted), taken)
        figure = print_figure(chart, style)
        yield f"figures/{stem}.{format}", figure.to_bytes(format)
        yield f"tables/{stem}.csv", csv_bytes(chart.table())
        notes += [f"{stem}.{format}: {note}\n" for note in figure.notes]
        illustrations.append(illustration(stem, chart))
    for key in analysis.all_posteriors:
        yield f"posteriors/{safe_file_name(key)}.csv", csv_bytes(posterior_table(analysis, key))
    if notes:
        yield NOTES_FILE, "".join(notes).encode(errors="replace")
    yield "report.html", assemble(analysis, illustrations).encode(errors="replace")
    yield "reproduce.py", reproduction_script(analysis).encode()


def _unused(stem: str, taken: set[str]) -> str:
    """Different class names can give one file name, above all where case does not count."""
    name, number = stem, 1
    while name.casefold() in taken:
        number += 1
        name = f"{stem}-{number}"
    taken.add(name.casefold())
    return name
