"""Saving, opening and pickling, which an index of boxes and one of shapes do alike."""

from __future__ import annotations

import os
from ctypes import byref
from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._groups import Numbering
from ._input import Layout
from ._library import Failure, Handle, check, lib
from ._queries import Queries
from ._system import PathLike, to_path

_Self = TypeVar("_Self", bound="Saving")


class Saving(Queries):
    """An index that has a saved form. A subclass says which of the C functions and handles are its own."""

    __slots__ = ("_numbering",)
    _numbering: Numbering | None
    _PREFIX: ClassVar[str]
    _HANDLE: ClassVar[type[Handle]]

    def _own_handle(self) -> Handle:
        return self._handle

    def _keep_opened(self, handle: Any) -> None:
        raise NotImplementedError

    @classmethod
    def _function(cls, name: str) -> Any:
        return getattr(lib, cls._PREFIX + name)

    def save(self, path: PathLike) -> None:
        """Writes a .bpx file. An existing file is replaced only once the new one is complete.

        A file does not keep the names of the axes, the reference system or the labels of groups. A pickle does.
        """
        failure = Failure()
        check(self._function("save")(self._own_handle(), to_path(path), byref(failure)), failure, os.fspath(path))

    @classmethod
    def open(cls: type[_Self], path: PathLike) -> _Self:
        """Maps a saved index and checks all of it. While in use the file may be replaced, but not written to."""
        return cls._load("open", to_path(path), path=os.fspath(path))

    @classmethod
    def open_trusted(cls: type[_Self], path: PathLike) -> _Self:
        """Like `open`, but instant, because it checks only the file's directory. A damaged file gives wrong answers."""
        return cls._load("open_trusted", to_path(path), path=os.fspath(path))

    def to_bytes(self) -> bytes:
        """The bytes that `save` would write."""
        return self._saved().tobytes()

    @classmethod
    def from_bytes(cls: type[_Self], data: bytes | bytearray | memoryview) -> _Self:
        """Copies and checks a saved index."""
        array = np.frombuffer(data, np.uint8)
        return cls._load("open_from_memory", array.ctypes, len(array))

    @property
    def saved_bytes(self) -> int:
        """The size of its saved form."""
        return int(self._function("saved_bytes")(self._own_handle()))

    def _saved(self) -> NDArray[np.uint8]:
        saved = np.empty(self.saved_bytes, np.uint8)
        failure = Failure()
        check(self._function("save_to_memory")(self._own_handle(), saved.ctypes, len(saved), byref(failure)), failure)
        return saved

    @classmethod
    def _load(cls: type[_Self], name: str, *source: object, path: str | bytes | None = None) -> _Self:
        handle = cls._HANDLE()
        failure = Failure()
        check(cls._function(name)(*source, byref(handle), byref(failure)), failure, path)
        index = cls.__new__(cls)
        index._numbering = None
        index._keep_opened(handle)
        return index

    def __reduce__(self) -> tuple[Any, ...]:
        # An array, unlike bytes, can travel outside the pickle without another copy.
        state = self._layout.state(), self._numbering and self._numbering.known()
        return type(self).from_bytes, (self._saved(),), state

    def __setstate__(self, state: tuple[dict[str, Any], dict[Any, int] | None]) -> None:
        self._layout = Layout(**state[0])
        self._numbering = Numbering(state[1])
