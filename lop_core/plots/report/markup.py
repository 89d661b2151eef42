"""HTML in which every plain string is escaped."""

import html
from collections.abc import Iterable, Sequence


class Markup(str):
    """Text that is HTML already."""


def tag(name: str, *content: str, **attributes: str) -> Markup:
    """`class_` stands for the attribute "class"."""
    given = "".join(f' {key.rstrip("_")}="{html.escape(v)}"' for key, v in attributes.items())
    end = "" if name == "img" else f"</{name}>"
    return Markup(f"<{name}{given}>{joined(content)}{end}")


def joined(content: Iterable[str]) -> Markup:
    return Markup("".join(p if isinstance(p, Markup) else html.escape(p) for p in content))


def bullets(items: Iterable[str], class_: str = "notes") -> Markup:
    entries = [tag("li", item) for item in items]
    return tag("ul", *entries, class_=class_) if entries else Markup()


def facts(entries: dict[str, str]) -> Markup:
    return tag("dl", *(joined([tag("dt", k), tag("dd", v)]) for k, v in entries.items()))


def table(caption: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> Markup:
    """The first cell of each row names it."""
    body = [
        tag("tr", tag("th", name, scope="row"), *(tag("td", cell) for cell in cells))
        for name, *cells in rows
    ]
    head = tag("tr", *(tag("th", name, scope="col") for name in header))
    whole = tag("table", tag("caption", caption), tag("thead", head), tag("tbody", *body))
    return tag("div", whole, class_="table")
