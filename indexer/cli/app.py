"""The Typer application, and the options that are the same in every command."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer
from typer.core import TyperCommand
from typer.main import get_click_param
from typer.models import ParamMeta

from indexer.cli.help import GroupedCommands
from indexer.cli.views.formats import Format, TrackFormat
from indexer.cli.views.terminal import tell
from indexer.errors import FileError
from indexer.records.filters import FILTERS, Control, Filter, Filters

if TYPE_CHECKING:
    from indexer.library.front_end import FrontEnd

F = TypeVar("F", bound=Callable[..., None])

app = typer.Typer(
    name="tonal",
    cls=GroupedCommands,
    no_args_is_help=True,
    rich_markup_mode=None,  # Rich's help pages take longer to import than all the rest
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

FormatOption = Annotated[Format, typer.Option("--format", help="How to print the result.")]
TrackFormatOption = Annotated[
    TrackFormat, typer.Option("--format", help="How to print the tracks.")
]
RelativeOption = Annotated[
    Path | None,
    typer.Option(metavar="FOLDER", help="Make a playlist's paths relative to this folder."),
]
TRACK_HELP = "A path, words from its tags or file name, or an id such as id:12."
TrackArgument = Annotated[list[str], typer.Argument(metavar="TRACK", help=TRACK_HELP)]
WordsArgument = Annotated[
    list[str] | None,
    typer.Argument(metavar="[WORDS]...", help="Words from the artists, title, album or file name."),
]
_DATABASE_HELP = "The database. Default: $TONAL_DB, or one in your data folder."
_CONFIG_HELP = "The settings file. Default: $TONAL_CONFIG, or the one in your settings folder."
_TYPES = {Control.SWITCH: bool, Control.NUMBER: float, Control.ID: int, Control.PATH: Path}
_FLAGS = {name: each for name, each in FILTERS.items() if each.help}


class Context(typer.Context):
    """Turns the shared options, whose values are in `obj`, into a library and filters."""

    def library(self, *, strict: bool = True, **flags: object) -> "FrontEnd":
        """`flags` override the settings. Unless `strict`, bad settings cause only a warning."""
        from indexer.library.front_end import FrontEnd
        from indexer.library.settings import Settings, load_settings, overridden

        try:
            settings = load_settings(self.obj["config"])
        except FileError as error:
            if strict or self.obj.get("unsure"):
                raise
            tell(f"{error}; going on with the default settings")
            settings = Settings()
        library = FrontEnd(self.obj["db"], settings=overridden(settings, flags))
        library.follow_settings(lambda: overridden(load_settings(self.obj["config"]), flags))
        return library

    def filters(self, words: list[str] | None = None, *, missing: bool = False) -> Filters:
        flags = {name: self.obj[name] for name in _FLAGS}
        return Filters(words=tuple(words or ()), missing=missing, **flags)


class Command(TyperCommand):
    """It adds --db and --config. A script may pass them even to a command that needs neither."""

    context_class = Context
    takes_filters = False
    unused: tuple[str, ...] = ()

    def __init__(self, name: str, **details: Any) -> None:
        super().__init__(name, **details)
        self._shared = [
            *(_filter_option(*each) for each in _FLAGS.items() if self.takes_filters),
            _option("db", Path, metavar="PATH", help=_DATABASE_HELP, hidden="db" in self.unused),
            _option(
                "config", Path, metavar="PATH", help=_CONFIG_HELP, hidden="config" in self.unused
            ),
        ]
        self.params += self._shared

    def invoke(self, ctx: Any) -> Any:
        given = {option.name: ctx.params.pop(option.name) for option in self._shared}
        earlier = {name: value for name, value in ctx.obj.items() if given[name] is None}
        ctx.obj = given | earlier  # --db and --config may come before the command's name
        return super().invoke(ctx)


class FilteredCommand(Command):
    takes_filters = True


class FileCommand(Command):
    unused: tuple[str, ...] = ("db",)


def command(name: str, *examples: str, kind: type[Command] = Command) -> Callable[[F], F]:
    """Register a command, with examples for its help."""
    epilog = "\b\nExample:\n" + "\n".join(f"  {example}" for example in examples)
    return app.command(name, cls=kind, epilog=epilog)


def _filter_option(name: str, entry: Filter) -> Any:
    limits = {"min": 0, "max": 2**31} if entry.control == Control.ID else {}
    kind = _TYPES.get(entry.control, str)
    return _option(name, kind, metavar=entry.metavar, help=entry.help, **limits)


def _option(name: str, kind: type, **details: Any) -> Any:
    option = typer.Option(False if kind is bool else None, f"--{name.replace('_', '-')}", **details)
    return get_click_param(ParamMeta(name=name, default=option, annotation=kind))[0]


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"tonal {version('tonal')}")
        raise typer.Exit


@app.callback(epilog="\b\nExample:\n  tonal demo\n  tonal scan ~/Music")
def _program(
    context: typer.Context,
    db: Annotated[Path | None, typer.Option(metavar="PATH", help=_DATABASE_HELP)] = None,
    config: Annotated[Path | None, typer.Option(metavar="PATH", help=_CONFIG_HELP)] = None,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Index a music library by its tonality: tag keys, find similar tracks, cluster."""
    context.obj = {"db": db, "config": config}
