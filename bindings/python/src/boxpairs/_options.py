"""Keyword arguments as boxpairs_options."""

from __future__ import annotations

import operator
from typing import Literal, Sequence

from ._library import OptionsHandle, check, lib

Boundary = Literal["closed", "open", "half_open"]
Strategy = Literal["auto", "guaranteed", "paper"]
Set = Literal["a", "b"]

# In the order of their numbers in C.
BOUNDARIES: tuple[Boundary, ...] = ("closed", "open", "half_open")
STRATEGIES: tuple[Strategy, ...] = ("auto", "guaranteed", "paper")
SETS: tuple[Set, ...] = ("a", "b")
GUARANTEES = ("logarithmic", "logarithmic_per_pair", "grid", "table", "sweep", "levels")


def choice(name: str, value: str, choices: Sequence[str]) -> int:
    if value not in choices:
        raise ValueError(f"{name} is {value!r}, but must be {' or '.join(map(repr, choices))}")
    return choices.index(value)


def boundary_number(boundary: Boundary) -> int:
    # As the command spells it.
    return choice("boundary", "half_open" if str(boundary) == "half-open" else boundary, BOUNDARIES)


def set_number(set: Set, set_count: int) -> int:
    number = choice("set", set, SETS)
    if number >= set_count:
        raise ValueError("the index has one set, so there is no set b")
    return number


def whole(name: str, value: int, least: int = 0, bits: int = 63) -> int:
    """Checks an integer's range, since ctypes would wrap it without a word."""
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}") from None
    if not least <= number < 2**bits:
        raise ValueError(f"{name} is {number}, but must be at least {least} and below 2**{bits}")
    return number


def new_options(
    *,
    boundary: Boundary = "closed",
    strategy: Strategy = "auto",
    skip_invalid: bool = False,
    threads: int = 0,
    delta: float | None = None,
    memory_limit: int | None = None,
    background_merge: bool = False,
) -> OptionsHandle:
    options = OptionsHandle(lib.boxpairs_options_new())
    if not options:
        raise MemoryError
    if background_merge:
        check(lib.boxpairs_options_set_background_merge(options, True))
    # The rest would be much of a small update's time.
    if (boundary, strategy, threads, delta, memory_limit) == ("closed", "auto", 0, None, None) and not skip_invalid:
        return options
    settings = (
        (lib.boxpairs_options_set_boundary, boundary_number(boundary)),
        (lib.boxpairs_options_set_strategy, choice("strategy", strategy, STRATEGIES)),
        (lib.boxpairs_options_set_skip_invalid, bool(skip_invalid)),
        (lib.boxpairs_options_set_threads, whole("threads", threads, bits=32)),
        (lib.boxpairs_options_set_memory_limit, whole("memory_limit", memory_limit or 0, bits=64)),
    )
    for setter, value in settings:
        check(setter(options, value))
    if delta is not None and lib.boxpairs_options_set_delta(options, float(delta)):
        raise ValueError(f"delta is {delta}, but must be at least 1 / dims and below 1")
    return options
