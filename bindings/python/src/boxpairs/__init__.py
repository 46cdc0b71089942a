"""Index axis-parallel boxes once, then report every pair whose overlap meets a query window.

A box is a row of all its minima and then all its maxima, as from `shapely.bounds`. Its id is its row number.
"""

from ._changes import Changes
from ._errors import (
    BadFileError,
    CancelledError,
    Error,
    InputWarning,
    InvalidBoxError,
    InvalidWindowError,
    TooLargeError,
)
from ._gaps import Gap
from ._index import Index
from ._join import join, join_between
from ._library import lib as _lib
from ._mend import mend
from ._mending import Mended, Unmended
from ._overlaps import Measures
from ._shapes import ShapeIndex

__all__ = [
    "BadFileError",
    "CancelledError",
    "Changes",
    "Error",
    "Gap",
    "Index",
    "InputWarning",
    "InvalidBoxError",
    "InvalidWindowError",
    "Measures",
    "Mended",
    "ShapeIndex",
    "TooLargeError",
    "Unmended",
    "join",
    "join_between",
    "mend",
]

__version__: str = _lib.boxpairs_version().decode()

# Pickles and tracebacks then hold the public names, which stay when the private modules change.
for _name in __all__:
    globals()[_name].__module__ = __name__
