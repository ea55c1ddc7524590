"""The files of the page. The report and the server share page/, and the server adds app/."""

from importlib.resources import files
from string import Template


def source(name: str) -> str:
    return files(__package__).joinpath(*name.split("/")).read_text(encoding="utf-8")


def app_page() -> str:
    return Template(source("app/app.html")).substitute(browse=source("page/browse.html"))


def static_files() -> dict[str, str]:
    """By their paths, every script, style sheet and picture."""
    names = (
        f"{folder}/{file.name}"
        for folder in ("page", "app")
        for file in files(__package__).joinpath(folder).iterdir()
    )
    return {name: source(name) for name in names if name.endswith((".js", ".css", ".svg"))}
