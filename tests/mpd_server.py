"""A real MPD, on a socket of its own and with a null output."""

import shutil
import subprocess
from contextlib import contextmanager

import pytest

from tests.waiting import until

needs_mpd = pytest.mark.skipif(
    not (shutil.which("mpd") and shutil.which("mpc")), reason="needs mpd and mpc"
)


@contextmanager
def running_mpd(music, home, *, playlists=None, password=None):
    """Gives `mpc` as a function, which has the server's `host`, once all the music is listed."""
    (home / "mpd.conf").write_text(
        f'music_directory "{music}"\nplaylist_directory "{playlists or home}"\n'
        f'db_file "{home}/db"\nbind_to_address "{home}/socket"\nzeroconf_enabled "no"\n'
        'audio_output {\ntype "null"\nname "none"\n}\n'
        + (f'password "{password}@read,add,control,player,admin"\n' if password else ""),
        "utf-8",
    )

    def run(*arguments):
        command = ["mpc", "--host", mpc.host, *arguments]
        return subprocess.run(command, capture_output=True, encoding="utf-8", check=False)

    def mpc(*arguments):
        return run(*arguments).stdout.splitlines()

    mpc.host = f"{password}@{home}/socket" if password else f"{home}/socket"
    with subprocess.Popen(["mpd", "--no-daemon", home / "mpd.conf"]) as daemon:
        try:
            until(lambda: not run("--wait", "update").returncode)
            yield mpc
        finally:
            daemon.terminate()
