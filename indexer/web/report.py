"""The report: one file that holds its own data, styles and scripts."""

import base64
import hashlib
import json
from pathlib import Path
from string import Template

from indexer.clustering.space import Floats
from indexer.errors import UsageError
from indexer.formats.output import replace_file, require_other_file
from indexer.library.front_end import FrontEnd
from indexer.library.tracks.overview import Overview
from indexer.records.choices import ClusterMethod
from indexer.records.filters import Filters
from indexer.web.data import page_data
from indexer.web.sources import joined_script, source


def write_report(library: FrontEnd, file: Path, filters: Filters) -> int:
    """Returns the number of tracks in the report."""
    if file.suffix.lower() not in {".html", ".htm"}:  # or a slip could overwrite a song
        raise UsageError(f"the report is a web page, so end its name in .html, not '{file.name}'")
    require_other_file(file, filters.playlist)
    overview = library.overview(filters)
    ids = overview.tracks["id"]
    styles = library.style_map(ids) if overview.method == ClusterMethod.HARMONY else None
    replace_file(file, report_page(overview, library.settings.threshold, styles).encode())
    return len(ids)


def report_page(overview: Overview, threshold: float, styles: Floats | None = None) -> str:
    """The arguments are those of `page_data`."""
    style = source("shared/shared.css") + source("report/report.css")
    script = joined_script("report/report.js")
    content = page_data(overview, threshold, styles)
    data = json.dumps(content, ensure_ascii=False, separators=(",", ":"))
    return Template(source("report/report.html")).substitute(
        policy=f"default-src 'none'; style-src {_digest(style)}; script-src {_digest(script)}",
        style=style,
        script=script,
        data=data.replace("<", "\\u003c"),  # so that no title can end the element that holds it
    )


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
