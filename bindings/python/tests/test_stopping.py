"""Progress, cancelling and Ctrl-C."""

import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import lattice

import boxpairs

BOXES = lattice(1, 20_000, span=1000)
CALLS = {
    "build": lambda progress: boxpairs.Index(BOXES, progress=progress),
    "small build": lambda progress: boxpairs.Index(BOXES[:3], progress=progress),
    "filter": lambda progress: boxpairs.Index(BOXES, filter=lambda pairs: pairs[:, 0] > 9, progress=progress),
    "join": lambda progress: boxpairs.join(BOXES, progress=progress),
    "count_many": lambda progress: boxpairs.Index(BOXES).count_many(BOXES, progress=progress),
    "query_many": lambda progress: boxpairs.Index(BOXES).query_many(BOXES, progress=progress),
}


@pytest.fixture(params=["main thread", "other thread"])
def run(request):
    with ThreadPoolExecutor(1) as pool:
        yield (lambda work: work()) if request.param == "main thread" else lambda work: pool.submit(work).result()


@pytest.mark.parametrize("call", CALLS)
def test_progress_rises_to_one_on_the_calling_thread(run, call):
    seen = []
    run(lambda: CALLS[call](lambda fraction: seen.append((fraction, threading.get_ident()))))
    fractions, threads = zip(*seen)
    assert (fractions[0], fractions[-1]) == (0, 1)
    assert list(fractions) == sorted(fractions)
    assert set(threads) == {run(threading.get_ident)}


@pytest.mark.parametrize("call", CALLS)
def test_progress_cancels_by_returning_true_or_by_raising(run, call):
    with pytest.raises(boxpairs.CancelledError):
        run(lambda: CALLS[call](lambda fraction: True))
    with pytest.raises(ZeroDivisionError):
        run(lambda: CALLS[call](lambda fraction: 1 / 0))


def test_a_call_works_when_no_thread_can_start(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    expected = boxpairs.Index(BOXES).count()
    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert len(boxpairs.join(BOXES)) == len(boxpairs.join(BOXES, filter=lambda pairs: pairs[:, 0] >= 0)) == expected


# Each would run for minutes or more, and none needs much memory in its first second.
ENDLESS = {
    "build": ("boxes = sparse(4_000_000, 4)", "boxpairs.Index(boxes, strategy='guaranteed', threads=1)"),
    "join": ("boxes = near_misses(1_000_000)", "boxpairs.join(boxes, threads=1)"),
    "filter": ("boxes = sparse(1000, 2)", "boxpairs.Index(boxes, filter=lambda pairs: time.sleep(999))"),
    "filtered join": ("boxes = [[0, 1]] * 1_000_000", "boxpairs.join(boxes, filter=lambda pairs: pairs[:, 0] < 0)"),
    "count": ("index = boxpairs.Index(np.tile([0, 0, 0, 1, 1, 1], (1_000_000, 1)))", "index.count()"),
    "count_many": (
        "index = boxpairs.Index(sparse(200_000, 2), strategy='guaranteed'); windows = [[0, 0, 0.9, 0.9]] * 200_000",
        "index.count_many(np.array(windows))",
    ),
}
CHILD = """
import signal, threading, time
import numpy as np
import boxpairs

signal.signal(signal.SIGINT, signal.default_int_handler)
random = np.random.default_rng(0)

def sparse(count, dims):
    low = random.random((count, dims))
    return np.hstack([low, low + count ** (-1 / dims)])

def near_misses(count):
    low = random.random((count, 8))
    return np.hstack([low, low + 0.12])

{setup}
try:
    print("started", flush=True)
    {call}
except KeyboardInterrupt:
    print("interrupted", threading.active_count(), len(boxpairs.join([[0, 1]] * 3)))
"""


@pytest.mark.parametrize("name", ENDLESS)
def test_ctrl_c_stops_a_long_call(name):
    setup, call = ENDLESS[name]
    command = [sys.executable, "-c", CHILD.format(setup=setup, call=call)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as child:
        try:
            assert child.stdout.readline() == "started\n"
            time.sleep(0.5)
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=30)[0] == "interrupted 1 3\n"
        finally:
            child.kill()
