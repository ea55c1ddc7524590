"""The real commands, run without the cost of starting a process."""

import subprocess
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from unittest.mock import patch

import pytest

from indexer.cli.commands import app
from tests.conftest import Program


class InProcess(Program):
    """It leaves out `main`, so a `TonalError` is raised and a warning is only logged."""

    def __call__(self, *args, status=0):
        out, err = StringIO(), StringIO()
        with (
            patch("sys.stdin", StringIO()),  # as in a script, even under `pytest -s`
            redirect_stdout(out),
            redirect_stderr(err),
            pytest.raises(SystemExit) as ended,
        ):
            app(["--db", str(self.db), *map(str, args)], prog_name="tonal")
        assert ended.value.code == status, err.getvalue()
        return subprocess.CompletedProcess(args, status, out.getvalue(), err.getvalue())
