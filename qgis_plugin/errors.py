"""Failures that the planner is meant to read. Each message ends with the next step."""

from __future__ import annotations

from collections.abc import Sequence


class Problem(Exception):
    """Something cannot be done as asked."""


class Refused(Problem):
    """The engine turned a command down. With an `option`, one of `choices` would settle it."""

    def __init__(self, message: str, option: str = "", choices: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.option = option
        self.choices = list(choices)


class EngineUnusable(Problem):
    """The engine is missing, does not start, or is of another version."""


class EngineCrashed(Problem):
    """The engine ended in the middle of a command."""


class Cancelled(Problem):
    def __init__(self) -> None:
        super().__init__("Cancelled. Nothing half finished was kept, so you can start again.")
