"""The files of the page. The report and the server share page/, and the server adds app/."""

import json
from html import escape
from importlib.resources import files
from string import Template

from indexer.records.filters import FILTERS, Control
from indexer.records.track import HEADINGS


def source(name: str) -> str:
    return files(__package__).joinpath(*name.split("/")).read_text(encoding="utf-8")


def browse_section() -> str:
    """With the columns that the fields declare, and the boxes that the filters do."""
    ranges = (name for name, each in FILTERS.items() if each.control == Control.RANGE)
    boxes = Template(source("page/range.html"))
    return Template(source("page/browse.html")).substitute(
        headings=escape(json.dumps(HEADINGS)),
        ranges="".join(boxes.substitute(name=name, heading=HEADINGS[name]) for name in ranges),
    )


def app_page() -> str:
    return Template(source("app/app.html")).substitute(browse=browse_section())


def static_files() -> dict[str, str]:
    """By their paths, every script, style sheet and picture."""
    names = (
        f"{folder}/{file.name}"
        for folder in ("page", "app")
        for file in files(__package__).joinpath(folder).iterdir()
    )
    return {name: source(name) for name in names if name.endswith((".js", ".css", ".svg"))}
