"""Seeded shapes on a lattice so small that they touch in every way."""

import numpy as np
import shapely


def ring(random, side, most=6):
    return random.integers(0, side + 1, (random.integers(3, most + 1), 2))


def scribbles(seed, count, side=4):
    """Polygons with random holes and parts. Most are invalid, for every reason that there is."""
    random = np.random.default_rng(seed)

    def polygon():
        if random.random() < 0.5:
            return shapely.Polygon(ring(random, side))
        frame = [(0, 0), (side, 0), (side, side), (0, side)]
        shell = frame if random.random() < 0.8 else ring(random, side, 4)
        return shapely.Polygon(shell, [ring(random, 2, 3) + random.integers(0, side - 1, 2) for _ in range(several())])

    def several():
        return random.choice([1, 1, 2, 2, 3])

    parts = ([polygon() for _ in range(several())] for _ in range(count))
    return np.array([some[0] if len(some) == 1 else shapely.MultiPolygon(some) for some in parts])


def mosaics(seed, count, side=4):
    """Valid unions of half cells, whose holes and parts touch at points. Half have vertices only at turns."""
    random = np.random.default_rng(seed)
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    cells = np.mgrid[:side, :side].reshape(2, -1).T
    shapes = []
    while len(shapes) < count:
        halves = np.array([[0, 1, 2], [2, 3, 0]]) + random.integers(0, 2, (len(cells), 1, 1))
        triangles = (cells[:, None, None] + corners[halves % 4]).reshape(-1, 3, 2)
        chosen = triangles[random.random(len(triangles)) < random.choice([0.05, 0.1, 0.2, 0.85])]
        if len(chosen):
            shape = shapely.union_all(shapely.polygons(chosen))
            # Each shape's complement touches it everywhere, and overlaps it nowhere.
            both = [shape, shapely.box(0, 0, side, side) - shape]
            shapes += [one.simplify(0) if random.random() < 0.5 else one for one in both if not one.is_empty]
    return np.array(shapes[:count])


def polygons(seed, count):
    drawn = scribbles(seed, 4 * count)
    return np.concatenate([drawn[shapely.is_valid(drawn)][: count // 2], mosaics(seed, count // 2)])


def lines_and_points(seed, count, side=4):
    random = np.random.default_rng(seed)

    def points(least):
        return random.integers(0, side + 1, (random.integers(least, least + 2), 2))

    kinds = [
        lambda: shapely.LineString(points(2)),
        lambda: shapely.LineString(shapely.LinearRing(ring(random, side, 3)).coords),
        lambda: shapely.MultiLineString([points(2), points(2)]),
        lambda: shapely.Point(points(1)[0]),
        lambda: shapely.MultiPoint(points(2)),
    ]
    shapes = np.array([kinds[at % len(kinds)]() for at in range(count)])
    return shapes[shapely.is_valid(shapes)]


def scattered(shapes, seed, side):
    """Each shape moved by whole steps, so that it meets only some of the others."""
    steps = np.random.default_rng(seed).integers(0, side, (len(shapes), 2))
    return np.array([shapely.transform(shape, lambda points, by=by: points + by) for shape, by in zip(shapes, steps)])
