"""Windows. Its own parts of Python are looked up by name, so that mypy checks this anywhere."""

import ctypes
import glob
import ntpath
import os
import re
import stat
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

from indexer.system.interface import AnyPath, System

_LONGEST_PLAIN_PATH = 247  # MAX_PATH, less the room that a folder must leave for a short name
_EXTENDED = "\\\\?\\"
_FILETIME_OF_1970 = 116_444_736_000_000_000  # in steps of 100 ns from 1601

# From the Windows SDK's headers.
_GENERIC_READ, _FILE_READ_ATTRIBUTES = 0x8000_0000, 0x80
_SHARE_READ, _SHARE_WRITE, _SHARE_DELETE = 1, 2, 4
_OPEN_EXISTING, _FILE_FLAG_BACKUP_SEMANTICS = 3, 0x0200_0000
_FILE_BASIC_INFO = 0
_ERROR_SHARING_VIOLATION = 32
_IO_REPARSE_TAG_MOUNT_POINT = 0xA000_0003
_OWNER_GROUP_AND_ACL = 0b111
_DRIVE_REMOTE = 4
_SYNCHRONIZE = 0x0010_0000
_BELOW_NORMAL_PRIORITY_CLASS, _CREATE_NEW_PROCESS_GROUP = 0x4000, 0x200
_STD_INPUT_HANDLE, _STD_OUTPUT_HANDLE, _ENABLE_VIRTUAL_TERMINAL_PROCESSING = -10, -11, 4
_O_BINARY = 0x8000


class Windows(System):
    def stat(self, path: AnyPath) -> os.stat_result:
        """Python gives the time of creation as `st_ctime` here."""
        status = os.stat(self.long_path(path))
        fields = {name: getattr(status, name) for name in dir(status) if name.startswith("st_")}
        times = (ctypes.c_int64 * 5)()  # created, read, written, changed; and the attributes
        share = _SHARE_READ | _SHARE_WRITE | _SHARE_DELETE
        with suppress(OSError), self._handle(path, _FILE_READ_ATTRIBUTES, share) as handle:
            self._kernel.GetFileInformationByHandleEx(handle, _FILE_BASIC_INFO, times, 40)
        # FAT keeps no such time.
        changed = 100 * (times[3] - _FILETIME_OF_1970) if times[3] else status.st_mtime_ns
        extra = {name: fields[name] for name in fields.keys() - os.stat_result.__match_args__}
        return os.stat_result(tuple(status), extra | {"st_ctime_ns": changed})

    def real_path(self, path: AnyPath) -> Path:
        return Path(os.path.realpath(path))  # which asks the drive for its own spelling

    def is_link(self, entry: os.DirEntry[str]) -> bool:
        kind = getattr(entry.stat(follow_symlinks=False), "st_reparse_tag", 0)
        return entry.is_symlink() or kind == _IO_REPARSE_TAG_MOUNT_POINT

    def long_path(self, path: AnyPath) -> str:
        """Without the prefix, Windows reports a long path as not found, as if the file had gone."""
        text = os.fspath(path)
        if len(text) <= _LONGEST_PLAIN_PATH or text.startswith(_EXTENDED):
            return text
        text = ntpath.normpath(text)
        return _EXTENDED + (f"UNC{text[1:]}" if text.startswith("\\\\") else text)

    def reaches_network(self, folder: Path) -> bool:
        return bool(self._kernel.GetDriveTypeW(folder.anchor) == _DRIVE_REMOTE)

    def is_being_written(self, path: Path) -> bool | None:
        if self._refuses_open(path, _SHARE_READ | _SHARE_DELETE):
            return True
        return None if self.reaches_network(path) else False

    def is_held_open(self, path: Path) -> bool:
        return self._refuses_open(path, 0)

    def _refuses_open(self, path: Path, shared: int) -> bool:
        """An open is refused if another program has the file for a use that is not `shared`."""
        try:
            with self._handle(path, _GENERIC_READ, shared):
                return False
        except OSError as error:
            if getattr(error, "winerror", None) != _ERROR_SHARING_VIOLATION:
                raise
            return True

    def is_read_only(self, path: Path) -> bool:
        """On a folder, the read-only attribute only says that it has an icon of its own."""
        mode = self.stat(path).st_mode
        return not stat.S_ISDIR(mode) and not mode & stat.S_IWRITE

    def create_like(self, original: Path, copy: Path) -> int:
        """Only CopyFile carries alternate data streams over, so the audio is copied twice."""
        if not self._kernel.CopyFileW(self.long_path(original), self.long_path(copy), True):
            raise self._last_error()
        return os.open(self.long_path(copy), os.O_RDWR | _O_BINARY)

    def copy_attributes(self, original: Path, copy: Path) -> None:
        wanted = self._security(original)
        if wanted != self._security(copy) and not self._advapi.SetFileSecurityW(
            self.long_path(copy), _OWNER_GROUP_AND_ACL, wanted
        ):
            raise self._last_error()

    def flush_file(self, descriptor: int) -> None:
        os.fsync(descriptor)

    def flush_folder(self, folder: Path) -> None:
        """NTFS journals its names, and a folder cannot be flushed."""

    def try_lock(self, descriptor: int) -> bool:
        runtime = import_module("msvcrt")
        try:
            runtime.locking(descriptor, runtime.LK_NBLCK, 1)
        except PermissionError:
            return False
        return True

    def is_running(self, process_id: int) -> bool:
        if not (number := self._kernel.OpenProcess(_SYNCHRONIZE, False, process_id)):
            return isinstance(self._last_error(), PermissionError)  # It is another user's.
        process = ctypes.c_void_p(number)
        has_ended = self._kernel.WaitForSingleObject(process, 0) == 0
        self._kernel.CloseHandle(process)
        return not has_ended

    def lower_priority(self) -> None:
        self._kernel.SetPriorityClass(ctypes.c_void_p(-1), _BELOW_NORMAL_PRIORITY_CLASS)

    def worker_options(self) -> dict[str, Any]:
        return {"creationflags": _CREATE_NEW_PROCESS_GROUP}

    def has_keyboard(self) -> bool:
        """`isatty` is true of NUL too, which is what a scheduled task reads."""
        console = ctypes.c_void_p(self._kernel.GetStdHandle(_STD_INPUT_HANDLE))
        return bool(self._kernel.GetConsoleMode(console, ctypes.pointer(ctypes.c_ulong())))

    def enable_colour(self) -> bool:
        console = ctypes.c_void_p(self._kernel.GetStdHandle(_STD_OUTPUT_HANDLE))
        mode = ctypes.c_ulong()
        return bool(
            self._kernel.GetConsoleMode(console, ctypes.pointer(mode))
            and self._kernel.SetConsoleMode(
                console, mode.value | _ENABLE_VIRTUAL_TERMINAL_PROCESSING
            )
        )

    def quote_argument(self, text: str) -> str:
        if re.fullmatch(r"[\w.:\\/-]+", text):
            return text
        return f'"{text}\\"' if text.endswith("\\") else f'"{text}"'  # \" would escape the quote.

    def expand_wildcards(self, patterns: Sequence[Path]) -> list[Path]:
        """Only * and ? count, which no name may hold here. Brackets are common in names."""
        found: list[Path] = []
        for pattern in patterns:
            matches = glob.glob(os.path.expanduser(pattern).replace("[", "[[]"), recursive=True)
            found += map(Path, sorted(matches)) if matches else [pattern]
        return found

    @cached_property
    def _kernel(self) -> Any:
        kernel = vars(ctypes)["WinDLL"]("kernel32", use_last_error=True)
        for function in (kernel.CreateFileW, kernel.GetStdHandle, kernel.OpenProcess):
            function.restype = ctypes.c_void_p
        return kernel

    @cached_property
    def _advapi(self) -> Any:
        return vars(ctypes)["WinDLL"]("advapi32", use_last_error=True)

    def _last_error(self) -> OSError:
        error: OSError = vars(ctypes)["WinError"](vars(ctypes)["get_last_error"]())
        return error

    @contextmanager
    def _handle(self, path: AnyPath, access: int, share: int) -> Iterator[ctypes.c_void_p]:
        number = self._kernel.CreateFileW(
            self.long_path(path),
            ctypes.c_ulong(access),
            share,
            None,
            _OPEN_EXISTING,
            _FILE_FLAG_BACKUP_SEMANTICS,
            None,
        )
        if number == ctypes.c_void_p(-1).value:
            raise self._last_error()
        handle = ctypes.c_void_p(number)
        try:
            yield handle
        finally:
            self._kernel.CloseHandle(handle)

    def _security(self, path: Path) -> bytes:
        """Empty on a file system that keeps no permissions."""
        descriptor, length = ctypes.create_string_buffer(2**17), ctypes.c_ulong()
        found = self._advapi.GetFileSecurityW(
            self.long_path(path),
            _OWNER_GROUP_AND_ACL,
            descriptor,
            len(descriptor),
            ctypes.byref(length),
        )
        return descriptor.raw.rstrip(b"\0") + bytes(64) if found else b""
