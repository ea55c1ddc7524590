"""The report: one file that holds its own data, and the styles and scripts of page/."""

import base64
import hashlib
import json
import re
from pathlib import Path
from string import Template

from indexer.clustering.space import Floats
from indexer.errors import UsageError
from indexer.formats.output import replace_file, require_other_file
from indexer.library.front_end import FrontEnd
from indexer.library.tracks.overview import Overview
from indexer.records.filters import Filters
from indexer.web.data import page_data
from indexer.web.sources import browse_section, source

# A module comes after those that it imports. Joined, they share one scope, and need no imports.
_MODULES = ("dom", "library", "filters", "columns", "wheel", "map", "table", "browse", "report")
_IMPORT_OR_EXPORT = re.compile(r"^import [^;]*;\n|^export ", re.MULTILINE)


def write_report(library: FrontEnd, file: Path, filters: Filters) -> int:
    """Returns how many tracks it has."""
    if file.suffix.lower() not in {".html", ".htm"}:  # naming a song must not cost the song
        raise UsageError(f"the report is a web page, so end its name in .html, not '{file.name}'")
    require_other_file(file, filters.playlist)
    overview = library.overview(filters)
    page = report_page(overview, library.settings.threshold, library.style_map(overview))
    replace_file(file, page.encode())
    return len(overview.tracks["id"])


def report_page(overview: Overview, threshold: float, styles: Floats | None = None) -> str:
    """The arguments are those of `page_data`."""
    style = source("page/page.css")
    script = _IMPORT_OR_EXPORT.sub("", "\n".join(source(f"page/{name}.js") for name in _MODULES))
    content = page_data(overview, threshold, styles)
    data = json.dumps(content, ensure_ascii=False, separators=(",", ":"))
    return Template(source("page/report.html")).substitute(
        policy=f"default-src 'none'; style-src {_digest(style)}; script-src {_digest(script)}",
        style=style,
        browse=browse_section(),
        script=script,
        data=data.replace("<", "\\u003c"),  # so that no title can end the element that holds it
    )


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
