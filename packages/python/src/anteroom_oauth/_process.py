"""The server's process. It ends when its standard input does, so it cannot outlive this one."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence

from ._admin import AnteroomError
from ._program import find_program


class ServerProcess:
    def __init__(self, flags: Sequence[str]) -> None:
        self._program = find_program()
        command = [self._program, "--json", "serve", "--for-tests", *flags]
        # A pipe that nobody reads would fill up, and hold up the server.
        with tempfile.TemporaryFile() as log:
            pipe = subprocess.PIPE
            self._child = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=log)
            line = self._child.stdout.readline() if self._child.stdout else b""
            if not line:
                self._child.communicate()
                log.seek(0)
                raise AnteroomError(f"Anteroom did not start:\n{log.read().decode().strip()}")
        self.addresses: dict[str, str] = json.loads(line)

    def command(self, *arguments: str) -> str:
        """Runs another command against the server, and returns what it prints."""
        env = {**os.environ, "ANTEROOM_CONSOLE": self.addresses["console"], "ANTEROOM_DATA": ""}
        ran = subprocess.run([self._program, *arguments], env=env, capture_output=True)
        return (ran.stdout + ran.stderr).decode()

    def stop(self) -> None:
        # A forked child of this process may hold the pipe open.
        if sys.platform != "win32":
            self._child.terminate()
        self._child.communicate()
