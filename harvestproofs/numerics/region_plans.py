"""Guess, in floats, how to label a cell of a region: whole, or on both sides of a thin slanted slab."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from flint import fmpq

from ..kernel.formulas import All, And, Formula, Or, Some, equilibrium_of, negate
from ..kernel.regions import Region
from .floats import Array, to_float
from .gaps import Gaps
from .plausibility import depth, guess
from .short_numbers import dyadic, dyadic_between, exact

Box = tuple[tuple[fmpq, fmpq], ...]
# Points a side, by dimension: their number is a power of these, and a feature between two of them is missed.
_NODES = {1: 17, 2: 7, 3: 5}  # in a cell
_SURVEY_NODES = {1: 200, 2: 24, 3: 9}  # in the whole box
_FACE_NODES = {1: 12, 2: 9, 3: 6}  # across a face of a slab
_CROSSINGS = {1: 17, 2: 5, 3: 60}  # of a cell, that are found exactly
_INSET = 1e-9  # keeps places off the sides of the box, which may be open
_CHUNK = 2000  # places guessed at once, which bounds the arrays
_LEAST_BOUNDARY = 0.5  # the thickness of the slabs is divided by it, and the survey may have seen none
_SLABS_A_CELL = 4  # a thicker slab would leave little of its cell to decide
# A crossing's error and a level's rounding are small parts of the room at a slab's face, which the proof needs.
_CROSSING_PARTS, _ROOM_PARTS, _ROUNDING_PARTS = 32, 6, 16
_FACES = (0.1, 0.9)  # shares of the way through a slab: a border that gets so far leaves the proof no room
_PLAY = 0.02  # of a bracket, on each side of the secant's root
_NORMAL_BITS, _NO_SLANT = 16, 1e-7  # a short normal for the certificate; a smaller component is noise


@dataclass(frozen=True)
class Plan:
    labels: tuple[str, ...]
    normal: tuple[fmpq, ...] = ()
    levels: tuple[fmpq, ...] = ()


def _spread(owners: Array, places: Array, most: int) -> Array:
    """The rows of at most so many places of each owner, evenly from one end of their longest side to the other."""
    rows = [np.zeros(0, int)]
    for own in (np.flatnonzero(owners == owner) for owner in np.unique(owners)):
        own = own[np.argsort(places[own, np.ptp(places[own], axis=0).argmax()], kind="stable")]
        rows.append(own[np.unique(np.linspace(0, len(own) - 1, most).round().astype(int))])
    return np.concatenate(rows)


def _is_about_the_equilibrium_alone(claim: Formula) -> bool:
    """It makes no search but that for the equilibrium."""
    if isinstance(claim, And | Or):
        return all(map(_is_about_the_equilibrium_alone, claim.parts))
    some = negate(claim) if isinstance(claim, All) else claim
    return not depth(claim) or (depth(claim) == 1 and isinstance(some, Some) and equilibrium_of(some) is not None)


class Planner:
    """Works in coordinates in which the whole box is the unit cube."""

    def __init__(self, region: Region) -> None:
        self.region, self.dimension = region, len(region.names)
        self.labels = list(region.claims)
        self.gaps = Gaps(region.names)
        self.claims = [self.gaps.named_in(claim) for claim in region.claims.values()]
        # The equilibrium that is found for one label serves the next, if both are tried at the same places.
        self.shares_work = all(map(_is_about_the_equilibrium_alone, self.claims))
        self.origin = np.array([to_float(lo) for lo, _ in region.root.box])
        self.sides = np.array([to_float(hi - lo) for lo, hi in region.root.box])

    def classify(self, places: Array) -> Array:
        """The index of each place's label, or -1."""
        values = self.origin + self.sides * np.clip(places, _INSET, 1 - _INSET)
        result = np.full(len(values), -1)
        for start in range(0, len(values), _CHUNK):
            rows = np.arange(start, min(start + _CHUNK, len(values)))
            for index, claim in enumerate(self.claims):
                if (waiting := result[rows] < 0).any():
                    rows = rows if self.shares_work else rows[waiting]
                    points = dict(zip(self.region.names, values[rows].T, strict=True))
                    result[rows[(guess(claim, self.gaps.added_to(points)) > 0) & (result[rows] < 0)]] = index
        return result

    def _lattice(self, lo: Array, hi: Array, nodes: int) -> Array:
        return np.stack(np.meshgrid(*np.linspace(lo, hi, nodes).T, indexing="ij"), -1)

    def boundary_size(self) -> float:
        """The length or area of the borders between labels, roughly."""
        nodes = _SURVEY_NODES[self.dimension]
        lattice = self._lattice(np.zeros(self.dimension), np.ones(self.dimension), nodes)
        labels = self.classify(lattice.reshape(-1, self.dimension)).reshape(lattice.shape[:-1])
        changes = [np.count_nonzero(np.diff(labels, axis=axis)) for axis in range(self.dimension)]
        return max(float(np.hypot.reduce(changes)) / nodes ** (self.dimension - 1), _LEAST_BOUNDARY)

    def plans(self, boxes: Sequence[Box], thickness: float) -> list[Plan | None]:
        """None where the cell should be cut. A slab is about `thickness` thick, or thinner in a small cell."""
        corners = [
            (np.array([[to_float(end) for end in side] for side in box]).T - self.origin) / self.sides for box in boxes
        ]
        widths = [min(thickness, float((hi - lo).min()) / _SLABS_A_CELL) for lo, hi in corners]
        padded = [
            (np.maximum(lo - w / 2, 0), np.minimum(hi + w / 2, 1)) for (lo, hi), w in zip(corners, widths, strict=True)
        ]
        lattices = np.array([self._lattice(lo, hi, _NODES[self.dimension]) for lo, hi in padded])
        labels = self.classify(lattices.reshape(-1, self.dimension)).reshape(lattices.shape[:-1])
        owners, crossings = self._crossings(lattices, labels, min(widths) / _CROSSING_PARTS)
        plans = [
            self._plan(lattice.reshape(-1, self.dimension), found.ravel(), crossings[owners == i], width)
            for i, (lattice, found, width) in enumerate(zip(lattices, labels, widths, strict=True))
        ]
        return self._without_leaks(plans, corners)

    def _without_leaks(self, plans: list[Plan | None], corners: Sequence[Array]) -> list[Plan | None]:
        """A border may bend out of its slab between the crossings seen, and a false slab is slow to fail."""
        faces = [
            (i, self.labels.index(label), self._face(plan, share, *corners[i]))
            for i, plan in enumerate(plans)
            if plan and plan.normal and self.dimension > 1
            for label, share in zip((plan.labels[0], plan.labels[-1]), _FACES, strict=True)
            if label != "undecided"
        ]
        if not faces:
            return plans
        found = self.classify(np.concatenate([places for _, _, places in faces]))
        parts = np.split(found, np.cumsum([len(places) for _, _, places in faces])[:-1])
        leaking = {i for (i, label, _), part in zip(faces, parts, strict=True) if (part != label).any()}
        return [None if i in leaking else plan for i, plan in enumerate(plans)]

    def _face(self, plan: Plan, share: float, lo: Array, hi: Array) -> Array:
        """Places of the cell on the plane that lies this share of the way through the slab."""
        weights = np.array([to_float(w) for w in plan.normal])
        first, last = map(to_float, plan.levels)
        normal, level = weights * self.sides, first + share * (last - first) - weights @ self.origin
        nodes = self._lattice(lo, hi, 2).reshape(-1, self.dimension)
        heights = nodes @ normal - level
        ends = [
            a + (b - a) * h / (h - k)
            for a, h in zip(nodes, heights, strict=True)
            for b, k in zip(nodes, heights, strict=True)
            if h < 0 < k and np.count_nonzero(a != b) == 1
        ]
        steps = np.linspace(0, 1, _FACE_NODES[self.dimension])
        along = [a + (b - a) * t for a, b in combinations(ends, 2) for t in steps]
        return np.array(along).reshape(-1, self.dimension)

    def _crossings(self, lattices: Array, labels: Array, tolerance: float) -> tuple[Array, Array]:
        """Where the label changes between neighbouring nodes, in the cells that have just two labels."""
        two = np.array([len(np.unique(found)) == 2 and found.min() >= 0 for found in labels])
        starts, stops, kinds, owners = [], [], [], []
        for axis in range(1, self.dimension + 1):
            index = np.nonzero((np.diff(labels, axis=axis) != 0) & two.reshape(-1, *[1] * self.dimension))
            starts.append(lattices[index])
            stops.append(lattices[tuple(i + (a == axis) for a, i in enumerate(index))])
            kinds.append(labels[index])
            owners.append(index[0])
        a, b, kind = np.concatenate(starts), np.concatenate(stops), np.concatenate(kinds)
        owner = np.concatenate(owners)
        few = _spread(owner, (a + b) / 2, _CROSSINGS[self.dimension])
        return owner[few], self._border(a[few], b[few], kind[few], tolerance) if len(a) else a

    def _margins(self, places: Array, kinds: Array) -> Array:
        """How clearly each place has its own label."""
        values, margins = self.origin + self.sides * np.clip(places, _INSET, 1 - _INSET), np.zeros(len(places))
        for index in np.unique(kinds):
            for rows in np.array_split(own := np.flatnonzero(kinds == index), 1 + len(own) // _CHUNK):
                points = dict(zip(self.region.names, values[rows].T, strict=True))
                margins[rows] = guess(self.claims[index], self.gaps.added_to(points))
        return margins

    def _border(self, a: Array, b: Array, kinds: Array, tolerance: float) -> Array:
        """By secants, each tested a little to both sides; by halves where the margin is not smooth."""
        at_a, at_b = np.split(self._margins(np.concatenate([a, b]), np.tile(kinds, 2)), 2)
        smooth = np.ones(len(a), bool)
        while len(rows := np.flatnonzero(np.abs(a - b).max(1) > tolerance)):
            share = np.clip(np.nan_to_num(at_a[rows] / (at_a[rows] - at_b[rows]), nan=0.5), _PLAY, 1 - _PLAY)
            shares = [np.where(smooth[rows], share + side * _PLAY, 1 / 2 + side / 6)[:, None] for side in (-1, 1)]
            first, second = (a[rows] + (b[rows] - a[rows]) * t for t in shares)
            found = np.split(self._margins(np.concatenate([first, second]), np.tile(kinds[rows], 2)), 2)
            smooth[rows] = (found[0] > 0) & (found[1] <= 0) | ~smooth[rows]
            for place, margin in ((second, found[1]), (first, found[0])):
                b[rows[margin <= 0]], at_b[rows[margin <= 0]] = place[margin <= 0], margin[margin <= 0]
            for place, margin, inside in ((first, found[0], found[0] > 0), (second, found[1], np.min(found, 0) > 0)):
                a[rows[inside]], at_a[rows[inside]] = place[inside], margin[inside]
        return (a + b) / 2

    def _plan(self, nodes: Array, found: Array, crossings: Array, width: float) -> Plan | None:
        kinds = np.unique(found)
        if len(kinds) == 1 and kinds[0] >= 0:
            return Plan((self.labels[kinds[0]],))
        if len(crossings) < self.dimension:
            return None
        normal = np.linalg.svd(crossings - crossings.mean(0))[2][-1]
        scaled = normal / self.sides
        weights = [
            dyadic(x, _NORMAL_BITS) if abs(n) > _NO_SLANT else fmpq(0) for x, n in zip(scaled, normal, strict=True)
        ]
        normal = np.array([to_float(w) for w in weights]) * self.sides
        heights, levels = crossings @ normal, nodes @ normal
        pad = (width - np.ptp(heights)) / 2
        lo, hi = heights.min() - pad, heights.max() + pad
        below, above = np.unique(found[levels < lo]), np.unique(found[levels > hi])
        if pad < width / _ROOM_PARTS or len(below) > 1 or len(above) > 1:
            return None
        if len(below) and len(above) and below[0] == above[0]:
            return None
        shift = sum((w * lo for w, (lo, _) in zip(weights, self.region.root.box, strict=True)), fmpq(0))
        play = pad / _ROUNDING_PARTS
        cuts = [dyadic_between(shift + exact(x - play), shift + exact(x + play)) for x in (lo, hi)]
        first, last = (self.labels[side[0]] if len(side) else "undecided" for side in (below, above))
        return Plan((first, "undecided", last), tuple(weights), tuple(cuts))
