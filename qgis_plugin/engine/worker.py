"""Runs the resident engine's work in the background, one job at a time, so QGIS never waits."""

from __future__ import annotations

import threading
import traceback
from collections.abc import Callable
from typing import Any

from qgis.core import Qgis, QgsMessageLog
from qgis.PyQt.QtCore import QObject, Qt, pyqtSignal

from ..errors import Cancelled, Problem
from .server import Server, Watcher


class Job(Watcher):
    """`work(job)` runs in the background. Then `done(result)` or `failed(problem)` runs in front.

    A job with a `topic` is dropped when a newer one has the same topic, since nobody wants the
    answer to an old question. A job with no `title` is one that the planner did not ask for.
    """

    def __init__(
        self,
        title: str,
        work: Callable[[Job], Any],
        done: Callable[[Any], None],
        failed: Callable[[Problem], None],
        topic: str = "",
    ) -> None:
        self.title = title
        self.work = work
        self.done = done
        self.failed = failed
        self.topic = topic
        self.warnings: list[str] = []
        self.outdated = False
        self.called_off = False
        self.report: Callable[[str, float], None] = lambda task, share_done: None

    def progress(self, task: str, share_done: float) -> None:
        self.report(task, share_done)

    def warning(self, message: str) -> None:
        self.warnings.append(message)

    def cancelled(self) -> bool:
        return self.called_off


class Worker(QObject):
    started = pyqtSignal()
    progressed = pyqtSignal(str, float)
    busy_changed = pyqtSignal(bool)
    warned = pyqtSignal(list)
    _ended = pyqtSignal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.server = Server()
        self._waiting: list[Job] = []
        self._running: Job | None = None
        self._thread: threading.Thread | None = None
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def idle(self) -> bool:
        return self._running is None and not self._waiting

    def submit(self, job: Job) -> None:
        self.drop(job.topic)
        job.report = self.progressed.emit
        if job.title:
            self.started.emit()
        self._waiting.append(job)
        self._start_next()

    def drop(self, topic: str) -> None:
        """Forget the jobs on `topic`. One under way finishes unheard, so the engine lives on."""
        if topic:
            self._waiting = [job for job in self._waiting if job.topic != topic]
            if self._running and self._running.topic == topic:
                self._running.outdated = True

    def forget_questions(self) -> None:
        """Drop every job that has a topic, as when the study that they ask about is closed."""
        for job in [self._running, *self._waiting]:
            self.drop(job.topic if job else "")

    def cancel(self) -> None:
        self._waiting.clear()
        if self._running:
            self._running.called_off = True

    def stop(self) -> None:
        """End all work and the engine's process. No job hears any more."""
        self.cancel()
        self._running = None
        if self._thread:
            self._thread.join()
        self.server.stop()
        self.busy_changed.emit(False)

    def _start_next(self) -> None:
        if self._running is None and self._waiting:
            job = self._running = self._waiting.pop(0)
            self.progressed.emit(job.title or "Working", 0)
            self._thread = threading.Thread(target=self._run, args=[job], daemon=True)
            self._thread.start()
        self.busy_changed.emit(any(job and job.title for job in [self._running, *self._waiting]))

    def _run(self, job: Job) -> None:
        try:
            outcome = job.work(job)
        except Exception as error:
            outcome = as_problem(error)
        self._ended.emit((job, outcome))

    def _deliver(self, ended: tuple[Job, Any]) -> None:
        job, outcome = ended
        if job is not self._running:
            return
        self._running = None
        try:
            if isinstance(outcome, Problem):
                if isinstance(outcome, Cancelled) or not job.outdated:
                    job.failed(outcome)
            elif not job.outdated:
                if job.warnings and job.title:
                    self.warned.emit(job.warnings)
                job.done(outcome)
        except Exception as error:
            job.failed(as_problem(error))
        self._start_next()


def as_problem(error: Exception) -> Problem:
    """Any failure as a plain message. The traceback of an unforeseen one goes to the log."""
    if isinstance(error, Problem):
        return error
    details = "".join(traceback.format_exception(type(error), error, error.__traceback__))
    QgsMessageLog.logMessage(details, "reefgis", Qgis.MessageLevel.Critical, notifyUser=False)
    return Problem(
        f"Something unforeseen went wrong ({error}). Try again; if it happens again, report it "
        "with the text under View > Panels > Log Messages > reefgis."
    )
