"""The one interface to the operating system. A call that fails raises `OSError`."""

import os
import sys
from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import Any

AnyPath = str | os.PathLike[str]


class System(ABC):
    # The identity of files

    @abstractmethod
    def stat(self, path: AnyPath) -> os.stat_result:
        """As `os.stat`, for a path of any length. `st_ctime_ns` is the time of the last change."""

    @abstractmethod
    def real_path(self, path: AnyPath) -> Path:
        """The canonical spelling of a path: absolute, without links, and as its folders list it.

        A drive that ignores letter case or Unicode form accepts many others.
        """

    @abstractmethod
    def is_link(self, entry: os.DirEntry[str]) -> bool:
        """Whether an entry leads elsewhere, as a symbolic link or a junction does."""

    @abstractmethod
    def long_path(self, path: AnyPath) -> str:
        """The spelling in which to open an absolute path, however long. Never store it."""

    @abstractmethod
    def reaches_network(self, folder: Path) -> bool:
        """Whether the folder, or any below it, is on a network share."""

    # Replacing a file

    @abstractmethod
    def is_being_written(self, path: Path) -> bool | None:
        """Whether a program has the file open for writing. None if the system cannot tell."""

    def is_held_open(self, path: Path) -> bool:
        """Whether another program has the file open, on a system where that can lock us out."""
        return False

    @abstractmethod
    def is_read_only(self, path: Path) -> bool:
        """Whether a file or folder is not to be changed, even by an administrator."""

    @abstractmethod
    def create_like(self, original: Path, copy: Path) -> int:
        """Open a new file to take the place of `original`. It may already hold the same bytes."""

    @abstractmethod
    def copy_attributes(self, original: Path, copy: Path) -> None:
        """Carry over the owner, the permissions and the extended attributes, or raise."""

    @abstractmethod
    def flush_file(self, descriptor: int) -> None:
        """Return once what was written to the file would outlast a power cut."""

    @abstractmethod
    def flush_folder(self, folder: Path) -> None:
        """The same for the names in a folder, where the drive can be asked. It never raises."""

    @abstractmethod
    def try_lock(self, descriptor: int) -> bool:
        """Take an advisory lock if it is free. Closing the file, or dying, releases it."""

    # Processes

    def usable_cores(self) -> int:
        return os.cpu_count() or 1

    @abstractmethod
    def is_running(self, process_id: int) -> bool: ...

    @abstractmethod
    def lower_priority(self) -> None:
        """For this process and those that it starts."""

    @abstractmethod
    def worker_options(self) -> dict[str, Any]:
        """Arguments of `subprocess.Popen` that keep Ctrl-C from reaching the new process."""

    def end_with_parent(self) -> None:  # noqa: B027
        """Have the system kill this process when its parent dies, if it can."""

    # The console

    def has_keyboard(self) -> bool:
        """Whether standard input is a terminal, on which a question can be asked."""
        return sys.stdin is not None and sys.stdin.isatty()

    def enable_colour(self) -> bool:
        """Make the terminal of standard output obey escape codes. False if it will not."""
        return True

    @abstractmethod
    def quote_argument(self, text: str) -> str:
        """An argument as the user must type it into a shell."""

    def expand_wildcards(self, patterns: Sequence[Path]) -> list[Path]:
        """The files that these arguments name, where the shell leaves that to the program."""
        return [*patterns]
