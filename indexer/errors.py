"""The errors that a user can cause or fix. Each message names the cause and what to do next."""

from pathlib import Path


class TonalError(Exception):
    """The root of every error that tonal raises on purpose."""


class UsageError(TonalError):
    """An argument that cannot be right, whatever the library holds."""


class FileError(TonalError):
    """One file could not be read or written. Work on other files can go on."""

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(path, cause)
        self.path = path
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.path}: {self.cause}"


class DatabaseError(TonalError):
    """The database cannot be opened, read or written."""


class DatabaseBusyError(DatabaseError):
    """Another program holds the database. Trying again later may succeed."""


class UnreadableFileError(FileError):
    """The system refused or failed to read a file. The file itself may be intact."""


class NoSuchPlaylistError(FileError):
    """No playlist of a collection has this name, or several do. `candidates` may list them."""

    def __init__(self, path: Path, cause: str, candidates: tuple[str, ...] = ()) -> None:
        super().__init__(path, cause)
        self.candidates = candidates


class NoSuchTrackError(TonalError):
    """No track matches, or several do. `candidates` then describes them, a line each."""

    def __init__(self, message: str, candidates: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.candidates = candidates
