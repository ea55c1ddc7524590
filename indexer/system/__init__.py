"""What differs between Linux, macOS and Windows. No other package asks which of them it runs on.

`host` is the system at hand, and `interface.System` says what it can be asked.
"""

import sys

from indexer.system.interface import System


def _this_system() -> System:
    if sys.platform == "win32":
        from indexer.system.windows import Windows

        return Windows()
    if sys.platform == "darwin":
        from indexer.system.macos import MacOS

        return MacOS()
    if sys.platform == "linux":
        from indexer.system.linux import Linux

        return Linux()
    from indexer.system.posix import Posix

    return Posix()


host = _this_system()
