"""A child process that is read line by line, can be cancelled, and is never left behind."""

from __future__ import annotations

import os
import queue
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import IO

from ..errors import Cancelled

POLL_S = 0.05
_NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)


class Child:
    def __init__(self, command: Sequence[str], environment: Mapping[str, str]) -> None:
        self._process = subprocess.Popen(
            command,
            env=environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            creationflags=_NO_WINDOW,
            start_new_session=True,  # so that its own children can be stopped with it
        )
        self._stopped = False
        self._lines: queue.Queue[str] = queue.Queue()
        self._complaints: deque[str] = deque(maxlen=40)
        self._readers = [
            threading.Thread(target=_drain, args=pair, daemon=True)
            for pair in (
                (self._process.stdout, self._lines.put),
                (self._process.stderr, self._complaints.append),
            )
        ]
        for reader in self._readers:
            reader.start()

    @property
    def exit_code(self) -> int | None:
        return self._process.poll()

    @property
    def complaints(self) -> str:
        """The last that it wrote to standard error."""
        return "".join(self._complaints).strip()

    def send(self, line: str) -> None:
        assert self._process.stdin
        with suppress(OSError):  # It has died, which the next read reports.
            self._process.stdin.write(line + "\n")
            self._process.stdin.flush()

    def read_line(self, cancelled: Callable[[], bool]) -> str | None:
        """Its next line of output, or None once it has ended."""
        while not cancelled():
            with suppress(queue.Empty):
                return self._lines.get(timeout=POLL_S)
            if self.exit_code is not None:
                self.stop()
                return None if self._lines.empty() else self._lines.get()
        self.stop()
        raise Cancelled

    def stop(self) -> None:
        if self._stopped:
            return
        self._stopped = True
        if sys.platform != "win32":
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        elif self.exit_code is None:
            whole_tree = ["taskkill", "/F", "/T", "/PID", str(self._process.pid)]
            with suppress(OSError):
                subprocess.run(whole_tree, capture_output=True, creationflags=_NO_WINDOW)
        self._process.kill()
        self._process.wait()
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()
        for reader in self._readers:
            reader.join(timeout=2)


def _drain(stream: IO[str], keep: Callable[[str], None]) -> None:
    with stream:
        for line in stream:
            keep(line)
