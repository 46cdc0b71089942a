"""Runs a long call so that Ctrl-C and the caller's callbacks can stop it.

Python raises KeyboardInterrupt wherever the main thread next runs Python code. Were that the first instruction of a
callback from C, no `try` could catch it: ctypes would drop it, and a visitor's pairs with it. So the main thread hands
the call to another thread, which gets no signals, and waits where an exception is safe. What must run on the calling
thread, the progress callback and the filter, is handed back to it as errands.
"""

from __future__ import annotations

import threading
from ctypes import byref
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, Callable, Optional, TypeVar

from ._errors import CancelledError
from ._library import PROGRESS, Failure, OptionsHandle, check, lib

Progress = Callable[[float], Optional[bool]]
# Is given the options and the error to pass on, and gives the status.
Call = Callable[[OptionsHandle, Any], int]
_T = TypeVar("_T")

# A signal that lands on another thread does not end a wait, so no wait is longer than this.
_WAIT_SECONDS = 0.02


class LongCall:
    """One call, with the first exception that any of its callbacks raised."""

    def __init__(self, options: OptionsHandle, progress: Progress | None) -> None:
        if progress is not None and not callable(progress):
            raise TypeError(f"progress must be callable, not {type(progress).__name__}")
        self.options = options
        self._progress = progress
        self._failure = Failure()
        self._status = 0
        self._raised: list[BaseException] = []
        self._callbacks: list[object] = []
        # For the calling thread while another makes the call. None ends them.
        self._errands: SimpleQueue[Callable[[], None] | None] | None = None

    def callback(self, prototype: Any, function: Callable[..., object]) -> Any:
        """Makes a callback for C, which drops the context argument and turns an exception into a request to stop."""
        raised = self._raised

        def guarded(*arguments: object) -> int:
            try:
                if not raised:
                    function(*arguments[:-1])
            except BaseException as error:
                raised.append(error)
            return len(raised)

        self._callbacks.append(prototype(guarded))
        return self._callbacks[-1]

    def on_caller(self, function: Callable[..., _T]) -> Callable[..., _T]:
        """For use in a callback: the same function, run on the thread that called `run`."""

        def relayed(*arguments: object) -> _T:
            if self._errands is None:
                return function(*arguments)
            results: SimpleQueue[_T] = SimpleQueue()
            self._errands.put(lambda: results.put(function(*arguments)))
            while not self._raised:
                try:
                    return results.get(timeout=_WAIT_SECONDS)
                except Empty:
                    continue
            raise CancelledError

        return relayed

    def run(self, call: Call, *, brief: bool = False) -> int:
        """Gives the call's status. A `brief` call, if nothing watches it, needs neither a callback nor a thread."""
        if brief and self._progress is None and not self._callbacks:
            self._status = call(self.options, byref(self._failure))
        elif threading.current_thread() is not threading.main_thread() or not self._hand_over(call):
            self._call(call, self._progress and self._report)
        if self._raised:
            error = self._raised[0]
            self._raised[:] = []
            raise error
        return check(self._status, self._failure)

    def _report(self, fraction: float) -> None:
        if self._progress is not None and self._progress(fraction):
            raise CancelledError

    def _call(self, call: Call, report: Callable[[float], None] | None) -> None:
        try:
            check(lib.boxpairs_options_set_progress(self.options, report and self.callback(PROGRESS, report), None))
            self._status = call(self.options, byref(self._failure))
        finally:
            # They refer back to this object, and would keep the caller's data until a garbage collection.
            self._callbacks.clear()

    def _hand_over(self, call: Call) -> bool:
        """Says whether it could, which it cannot when the system has no thread to give."""
        errands = self._errands = SimpleQueue()

        def report(fraction: float) -> None:
            if self._progress is not None:
                errands.put(partial(self._report, fraction))

        def work() -> None:
            try:
                self._call(call, report)
            except BaseException as error:
                self._raised.append(error)
            finally:
                errands.put(None)

        thread = threading.Thread(target=work, name="boxpairs")
        try:
            try:
                thread.start()
            except RuntimeError:
                self._errands = None
                return False
            while True:
                try:
                    errand = errands.get(timeout=_WAIT_SECONDS)
                except Empty:
                    continue
                if errand is None:
                    return True
                errand()
        except BaseException:
            # The thread sees this at its next callback. It holds all that the call uses, should this wait be cut short.
            self._raised.append(CancelledError())
            if thread.is_alive():
                thread.join()
            raise
