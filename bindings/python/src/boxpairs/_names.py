"""What the name of one column means. docs/columns.md has the tables, which the command and SQL share."""

from __future__ import annotations

import re
from typing import NamedTuple, Sequence

# In the order of a window. Each has its usual name first.
KNOWN_AXES = (
    ("x", "lon", "long", "lng", "longitude", "easting"),
    ("y", "lat", "latitude", "northing"),
    ("z",),
    ("t", "time"),
)
_AXIS_OF = {name: names[0] for names in KNOWN_AXES for name in names}
_GEOMETRY_NAMES = ("wkt", "geometry", "geom", "thegeom", "wktgeom", "geomwkt", "geometrywkt", "stastext")
# Each word, and whether it is the upper end.
_EXTREMES = {"minimum": False, "maximum": True, "min": False, "max": True}
_OTHER_ENDS = (
    (("start", "begin"), ("end", "stop")),
    (("lo",), ("hi",)),
    (("low",), ("high",)),
    (("lower",), ("upper",)),
)
_END_WORDS = (*_EXTREMES, *(word for ends in _OTHER_ENDS for words in ends for word in words))
# Words that often mark a lower end, and words that often mark an upper one. They are too vague to make an axis, but
# leaving out such a pair of columns is worth a warning.
_HINTS = (
    "floor base bottom bot ground below from since first earliest near front down in open "
    "start begin lo low lower lowest min onset entry arrival checkin",
    "ceiling ceil roof top above to until till thru through last latest far back up out close "
    "end stop finish hi high upper highest max offset exit departure checkout",
)
# Words for a column that is unlikely to hold a minimum or a maximum.
_NOT_ENDS = (
    *("id", "fid", "index", "unnamed", "label", "class", "category", "score", "conf", "confidence"),
    *("area", "width", "height", "size", "length", "duration", "radius", "angle", "center", "centre"),
)


class End(NamedTuple):
    """A column that holds one end of an axis."""

    axis: str
    is_upper: bool


_COMPASS = {"west": End("x", False), "east": End("x", True), "south": End("y", False), "north": End("y", True)}
_SIDES = {"left": End("x", False), "right": End("x", True), "bottom": End("y", False), "top": End("y", True)}


def _without_unit(name: str) -> str:
    return re.split("[(\\[\uff08]", name, maxsplit=1)[0]


def _simplify(name: str) -> str:
    return "".join(filter(str.isalnum, _without_unit(name))).lower()


def plain(name: str) -> str:
    """A name as the rules compare it: "bbox.Min X (m)" is "minx"."""
    simple = _simplify(name)
    return simple[len("bbox") :] if simple.startswith("bbox") else simple


def is_geometry_name(name: str) -> bool:
    return _simplify(name) in _GEOMETRY_NAMES


def known_axis(word: str | None) -> str | None:
    return _AXIS_OF.get(word or "")


def is_numbered(axis: str) -> bool:
    return bool(re.fullmatch("[0-9]+", axis)) and int(axis) < 256


def _axis_named(stem: str) -> str:
    return known_axis(stem) or (str(int(stem)) if is_numbered(stem) else stem or "min")


def without(name: str, word: str) -> str | None:
    """What is left of a name without a word at its start or its end."""
    if name.startswith(word):
        return name[len(word) :]
    return name[: -len(word)] if name.endswith(word) else None


def corner(name: str) -> tuple[str, int] | None:
    """The axis and the number of a name such as "y3"."""
    found = re.fullmatch("([xyz])(0|[1-9][0-9]*)", plain(name))
    return (found[1], int(found[2])) if found else None


def _end(name: str, first_corner: int) -> End | None:
    found = corner(name)
    if found:
        return End(found[0], found[1] > first_corner) if found[1] - first_corner in (0, 1) else None
    name = plain(name)
    stems = ((without(name, word), is_upper) for word, is_upper in _EXTREMES.items())
    extremes = (End(_axis_named(stem), is_upper) for stem, is_upper in stems if stem is not None)
    return _COMPASS.get(name) or _SIDES.get(name) or next(extremes, None)


def ends(names: Sequence[str]) -> list[End | None]:
    """The end that each column holds, by the table of ends."""
    first_corner = 0 if "x0" in map(plain, names) else 1
    return [_end(name, first_corner) for name in names]


def _words(name: str) -> list[str]:
    name = _without_unit(name)
    spaced = "".join(
        " " if not letter.isalnum() else f" {letter}" if before.islower() and letter.isupper() else letter
        for before, letter in zip(f" {name}", name)
    )
    words = []
    for word in spaced.lower().split():
        glued = ([without(word, end) or "", end] for end in _END_WORDS if known_axis(without(word, end)))
        words += next(glued, [word])
    return words


def plane_axis(name: str) -> str | None:
    """Whichever of x and y the name has a word for first."""
    return next((axis for axis in map(known_axis, _words(name)) if axis in ("x", "y")), None)


def inner_extreme(name: str) -> End | None:
    """An end of rule 4 whose word stands inside the name."""
    words = _words(name)
    for word, is_upper in _EXTREMES.items():
        if word in words and plane_axis(name):
            words.remove(word)
            return End(_axis_named("".join(words)), is_upper)
    return None


def worded_end(name: str) -> End | None:
    """An end of rule 5. An axis that has no other name takes that of its lower end."""
    words = _words(name)
    for word in words:
        if word in _COMPASS:
            return _COMPASS[word]
    for lower, upper in _OTHER_ENDS:
        for word in [word for wanted in (lower, upper) for word in words if word in wanted]:
            words.remove(word)
            return End(_axis_named("".join(words) or lower[0]), word in upper)
    return None


def hinted_end(name: str) -> End | None:
    """An end by the looser signs of `_HINTS`, or a third axis numbered like a corner, such as t0."""
    words = _words(name)
    for hints, is_upper in zip(_HINTS, (False, True)):
        for word in words:
            if word in hints.split():
                words.remove(word)
                return End("".join(words), is_upper)
    numbered = re.fullmatch("(t|time|depth|alt|altitude|elev|elevation)([012])", plain(name))
    # Whether the ends are numbered 0 and 1 or 1 and 2, one of them is 1.
    return End(numbered[1], numbered[2] == "1") if numbered else None


def _axis_hints(names: Sequence[str]) -> list[str | None]:
    """The axis that each name seems to be on, by looser signs than the rules accept."""
    simple = list(map(_simplify, names))
    for sides in (("w", "s", "e", "n"), ("l", "t", "r", "b")):
        if set(simple) == set(sides):
            return ["xy"[sides.index(name) % 2] for name in simple]
    for letters in ([name[:1] for name in simple], [name[-1:] for name in simple]):
        if {"x", "y"} <= set(letters) <= set("xyzt"):
            return list(letters)
    return [plane_axis(name) or next((word for word in _words(name) if word in ("row", "col")), None) for name in names]


def doubt_of_positions(names: Sequence[str]) -> str | None:
    """Why columns that no rule knows may not be all minima and then all maxima. Only Python reads them so."""
    lettered = [re.sub("[0-9]+", " ", name) for name in names]
    half = len(names) // 2
    words = list(map(_words, lettered))
    sizes = ("w", "h") if {"w", "h"} <= {word for one in words for word in one} else ()
    for at, name in enumerate(names):
        if {*_NOT_ENDS, *sizes, "to" if at < half else "from"}.intersection(words[at]):
            return f"{name!r} is not named as a {'minimum' if at < half else 'maximum'}"
    axes = _axis_hints(lettered)
    for at in range(half):
        if axes[at] != axes[at + half]:
            return f"{names[at]!r} and {names[at + half]!r} are not named as one axis"
    return None
