"""One running `reefgis serve`, spoken to in JSON lines. Its calls block."""

from __future__ import annotations

import json
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from qgis.core import Qgis, QgsMessageLog

from ..about import VERSION
from ..errors import Cancelled, EngineCrashed, EngineUnusable, Refused
from .child import Child
from .locating import clean_environment, find_engine, next_step, serve_command

START_LIMIT_S = 120  # A virus scanner can hold up a new install's first start for long.


class Watcher:
    """Follows a piece of work, and may call it off."""

    def progress(self, task: str, share_done: float) -> None:
        pass

    def warning(self, message: str) -> None:
        pass

    def cancelled(self) -> bool:
        return False


class Server:
    """Starts the engine when first needed, and again after it has been killed or has crashed."""

    def __init__(self) -> None:
        self._child: Child | None = None
        self._calls = 0

    def call(self, args: Sequence[str], env: Mapping[str, str], watcher: Watcher) -> Any:
        """Run a command line and return what it would print under --json."""
        child = self.start(watcher)
        self._calls += 1
        child.send(json.dumps({"id": self._calls, "args": list(args), "env": dict(env)}))
        while (event := _next_event(child, watcher.cancelled)) is not None:
            kind = event["event"]
            if kind == "progress":
                watcher.progress(event["task"], event["done"] / (event["total"] or 1))
            elif kind == "warning":
                watcher.warning(event["message"])
            elif kind == "result":
                return event["result"]
            elif kind == "error":
                _log(event.get("traceback", ""))
                option, choices = event.get("option") or "", event.get("choices") or ()
                raise Refused(event["message"], option, choices)
        _log(child.complaints)
        raise EngineCrashed(
            f"The engine stopped unexpectedly (exit code {child.exit_code}). Earlier results are "
            "safe. Try again; if it stops again, close other programs to free memory, and see "
            "View > Panels > Log Messages > reefgis."
        )

    def start(self, watcher: Watcher) -> Child:
        if self._child is None or self._child.exit_code is not None:
            self.stop()
            self._child = _started(watcher)
        return self._child

    def stop(self) -> None:
        if self._child is not None:
            self._child.stop()
            self._child = None


def _started(watcher: Watcher) -> Child:
    program = find_engine()
    try:
        child = Child(serve_command(program), clean_environment())
    except OSError as error:
        cause = error.strerror or error
        raise EngineUnusable(
            f"The engine {program} does not start: {cause}. {next_step()}"
        ) from None
    deadline = time.monotonic() + START_LIMIT_S
    try:
        ready = _next_event(child, lambda: watcher.cancelled() or time.monotonic() > deadline)
    except Cancelled:
        if watcher.cancelled():
            raise
        ready = None
    if ready and ready.get("version") == VERSION:
        return child
    child.stop()
    _log(child.complaints)
    if ready is None:
        raise EngineUnusable(f"{program} does not answer as a reefgis engine. {next_step()}")
    raise EngineUnusable(
        f"This plugin is version {VERSION}, but the engine {program} is version "
        f"{ready.get('version')}. They must agree. {next_step()}"
    )


def _next_event(child: Child, cancelled: Callable[[], bool]) -> dict[str, Any] | None:
    while (line := child.read_line(cancelled)) is not None:
        try:
            event = json.loads(line)
        except ValueError:
            event = None
        if isinstance(event, dict) and "event" in event:
            return event
        _log(line.strip())  # A library printed something of its own.
    return None


def _log(text: str) -> None:
    if text:
        QgsMessageLog.logMessage(text, "reefgis", Qgis.MessageLevel.Warning, notifyUser=False)
