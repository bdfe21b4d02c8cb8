"""The command `anteroom-oauth`, which is the same as `anteroom`."""

import os
import signal
import subprocess
import sys

from ._program import find_program


def main() -> None:
    try:
        command = [find_program(), *sys.argv[1:]]
        if sys.platform == "win32":
            # Windows cannot replace a process. Its console tells the program of Ctrl-C itself.
            for number in (signal.SIGINT, signal.SIGBREAK):
                signal.signal(number, lambda *_: None)
            sys.exit(subprocess.call(command))
        else:
            os.execvp(command[0], command)
    except OSError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
