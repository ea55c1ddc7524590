"""The Typer application, and the options that are the same in every command."""

import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from indexer.cli.help import GroupedCommands
from indexer.cli.views.formats import Format, TrackFormat
from indexer.cli.views.terminal import tell
from indexer.errors import FileError, UsageError
from indexer.records.filters import Filters
from indexer.theory.notation import parse_key
from indexer.theory.tempo import parse_tempo_range

if TYPE_CHECKING:
    from indexer.library.settings import Settings
    from indexer.store.database import Database

Command = TypeVar("Command", bound=Callable[..., None])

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
TrackArgument = Annotated[
    list[str],
    typer.Argument(metavar="TRACK", help="A path, words of its tags or name, or an id as id:12."),
]
WordsArgument = Annotated[
    list[str] | None,
    typer.Argument(metavar="[WORDS]...", help="Words of the artists, title, album or file name."),
]
_DatabaseOption = Annotated[
    Path | None,
    typer.Option(
        metavar="PATH", help="The database. Else $TONAL_DB, else one in your data folder."
    ),
]
_ConfigOption = Annotated[
    Path | None,
    typer.Option(
        metavar="PATH", help="The settings. Else $TONAL_CONFIG, else in your settings folder."
    ),
]


def _filters(
    key: Annotated[str | None, typer.Option("--key", metavar="KEY", help="Only this key.")] = None,
    compatible_with: Annotated[
        str | None, typer.Option(metavar="KEY", help="Only keys that mix with this one.")
    ] = None,
    min_confidence: Annotated[
        float | None, typer.Option(metavar="X", help="Only keys this sure, from 0 to 1.")
    ] = None,
    cluster: Annotated[
        int | None, typer.Option(metavar="ID", min=0, max=2**31, help="Only this cluster.")
    ] = None,
    under: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Only tracks below this folder.")
    ] = None,
    mismatched: Annotated[
        bool, typer.Option("--mismatched", help="Only files whose tag disagrees with our key.")
    ] = False,
    unsure: Annotated[
        bool, typer.Option("--unsure", help="Only keys too unsure for `tonal tag` to write.")
    ] = False,
    tempo: Annotated[
        str | None, typer.Option(metavar="RANGE", help="Only these tempos, as in 120-128.")
    ] = None,
    playlist: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Only the tracks of an M3U, PLS or XSPF, in its order."),
    ] = None,
    db: _DatabaseOption = None,
    config: _ConfigOption = None,
) -> Filters:
    if min_confidence is not None and not 0 <= min_confidence <= 1:
        raise UsageError(f"--min-confidence is from 0 to 1, not {min_confidence:g}; try 0.8")
    filters = Filters(
        key=None if key is None else parse_key(key),
        compatible_with=None if compatible_with is None else parse_key(compatible_with),
        min_confidence=min_confidence,
        cluster=cluster,
        under=under,
        mismatched=mismatched,
        unsure=unsure,
        threshold=_settings(config).threshold if unsure else None,
        tempo=None if tempo is None else parse_tempo_range(tempo),
        playlist=playlist,
    )
    if playlist is None:
        return filters
    from indexer.library.tracks.playlists import with_playlist_read

    return with_playlist_read(_database(db, config), filters)


def _database(db: _DatabaseOption = None, config: _ConfigOption = None) -> "Database":
    from indexer.store.database import Database, default_path

    return Database(db or default_path(), tempo_range=_any_settings(config).tempo_range)


def _unused(
    db: Annotated[Path | None, typer.Option(hidden=True)] = None,
    config: Annotated[Path | None, typer.Option(hidden=True)] = None,
) -> None:
    """A script may pass --db and --config to every command, even to one that needs neither."""


@cache
def _settings(config: _ConfigOption = None) -> "Settings":
    from indexer.library.settings import load_settings

    return load_settings(config)


@cache
def _any_settings(config: _ConfigOption = None) -> "Settings":
    """For a command that is not about the settings, and so can go on with the defaults."""
    from indexer.library.settings import Settings

    try:
        return _settings(config)
    except FileError as error:
        tell(f"{error}; going on with the default settings")
        return Settings()


# A command's parameter of one of these names is filled by the function, from its own options.
_SHARED: dict[str, Callable[..., object]] = {
    "settings": _settings,
    "filters": _filters,
    "database": _database,
    "any_settings": _any_settings,
}


def command(name: str, *examples: str) -> Callable[[Command], Command]:
    """Register a command, with examples for its help. See `_SHARED` for its special parameters."""

    def register(function: Command) -> Command:
        own = dict(inspect.signature(function).parameters)
        shared = {
            parameter: inspect.signature(make).parameters
            for parameter, make in _SHARED.items()
            if own.pop(parameter, None)
        }

        taken = {n: p for options in shared.values() for n, p in options.items()}
        taken |= {name: taken.pop(name) for name in ("db", "config") if name in taken}  # last
        unused = {n: p for n, p in inspect.signature(_unused).parameters.items() if n not in taken}

        def run(context: typer.Context, **given: Any) -> None:
            _settings.cache_clear()
            _any_settings.cache_clear()
            for option, value in context.obj.items():  # those given before the command's name
                if given.get(option, ...) is None:
                    given[option] = value
            made = {
                parameter: _SHARED[parameter](**{option: given[option] for option in options})
                for parameter, options in shared.items()
            }
            function(**{parameter: given[parameter] for parameter in own}, **made)

        parameters = [
            parameter.replace(kind=parameter.KEYWORD_ONLY)
            for parameter in (
                inspect.signature(run).parameters["context"],
                *own.values(),
                *taken.values(),
                *unused.values(),
            )
        ]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        epilog = "\b\nExample:\n" + "\n".join(f"  {example}" for example in examples)
        app.command(name, help=inspect.getdoc(function), epilog=epilog)(run)
        return function

    return register


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"tonal {version('tonal')}")
        raise typer.Exit


@app.callback(epilog="\b\nExample:\n  tonal demo\n  tonal scan ~/Music")
def _program(
    context: typer.Context,
    db: _DatabaseOption = None,
    config: _ConfigOption = None,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Index a music library by its tonality: tag keys, find similar tracks, cluster."""
    context.obj = {"db": db, "config": config}
