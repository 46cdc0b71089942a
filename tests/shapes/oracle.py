"""What GEOS says of shapes."""

import numpy as np
import shapely


def listed(pairs):
    return sorted(map(tuple, np.asarray(pairs).tolist()))


def pairs_of(a, b=None, *, touching=False):
    other = a if b is None else b
    pairs = shapely.STRtree(other).query(a).T
    if b is None:
        pairs = pairs[pairs[:, 0] < pairs[:, 1]]
    first, second = a[pairs[:, 0]], other[pairs[:, 1]]
    meet = shapely.intersects(first, second) if touching else shapely.relate_pattern(first, second, "T********")
    return listed(pairs[meet])


def shared(shapes, pairs, *, touching=False):
    """The overlap of each pair: all of it with `touching`, and else its highest dimension."""
    overlaps = shapely.intersection(shapes[pairs[:, 0]], shapes[pairs[:, 1]])
    if not touching:
        for at in np.flatnonzero(shapely.get_type_id(overlaps) == shapely.GeometryType.GEOMETRYCOLLECTION):
            parts = shapely.get_parts(overlaps[at])
            overlaps[at] = shapely.union_all(
                parts[shapely.get_dimensions(parts) == shapely.get_dimensions(overlaps[at])]
            )
    return overlaps
