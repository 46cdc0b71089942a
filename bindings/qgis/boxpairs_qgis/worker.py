"""A background thread that cares only for the latest job it was given."""

from __future__ import annotations

from concurrent.futures import Future, ThreadPoolExecutor, wait
from threading import Event
from typing import Any, Callable, TypeVar

from qgis.PyQt.QtCore import QObject, Qt, pyqtSignal

from .progress import Cancelled, Progress

_T = TypeVar("_T")


class _Job:
    def __init__(self, then: Callable[[Any], None]) -> None:
        self.then = then
        self.cancelled = Event()
        self.percent = 0


class Worker(QObject):
    progressed = pyqtSignal()
    failed = pyqtSignal(str)
    _ended = pyqtSignal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self._thread = ThreadPoolExecutor(1, "boxpairs")
        self._job: _Job | None = None
        self._future: Future[Any] | None = None
        # Queued even from this thread, so that no job ends inside the call that starts it.
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)  # type: ignore[call-arg]

    @property
    def busy(self) -> bool:
        return self._job is not None

    @property
    def percent(self) -> int:
        return 0 if self._job is None else self._job.percent

    def start(self, work: Callable[[Progress], _T], then: Callable[[_T], None]) -> None:
        """Cancels the job before. `then` gets the result on the main thread, unless this job is cancelled too."""
        self.cancel()
        job = self._job = _Job(then)

        def progress(done: float) -> None:
            if job.cancelled.is_set():
                raise Cancelled
            if int(100 * done) > job.percent:
                job.percent = int(100 * done)
                self.progressed.emit()

        def run() -> _T:
            progress(0)
            return work(progress)

        self._future = self._thread.submit(run)
        self._future.add_done_callback(lambda future: self._ended.emit(job, future))

    def cancel(self) -> None:
        if self._job is not None:
            self._job.cancelled.set()
        self._job = None

    def wait(self, seconds: float) -> None:
        if self._future is not None:
            wait([self._future], seconds)

    def close(self) -> None:
        self.cancel()
        self._thread.shutdown()
        self._future = None

    def _deliver(self, job: _Job, future: Future[Any]) -> None:
        if job is not self._job:
            return
        self._job = self._future = None
        error = future.exception()
        if error is None:
            job.then(future.result())
        else:
            self.failed.emit(str(error) or type(error).__name__)
