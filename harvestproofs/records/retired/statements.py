"""The hypotheses and conclusions of the retired theorems, term for term as format 1 wrote them. None is assumed."""

from __future__ import annotations

from ...kernel.analysis import Theorem, X, Y, between, continuous_at, every, slope, smooth_at, within
from ...kernel.calculus import derivative, per_capita
from ...kernel.dynamics import POSITIVE
from ...kernel.formulas import Formula, Is, at_most, conj, disj, equal, exists, less, sign
from ...kernel.terms import HOLE, NEG, NONNEG, POS, Term, at, build, num


def enveloping(F: Term, k: Term, shape: Term, top: Term | None = None) -> Theorem:
    image = at(F, X)
    gap = k**2 - shape * k * (X + image) + (2 * shape - 1) * X * image
    return [
        between(0, top, k),
        every(between(0, top), continuous_at(F), between(0, top, image)),
        every(between(0, k), less(X, image)),
        every(between(k, top), less(image, X)),
        within(0, 1, 2 * shape),
        every(between(0, k), sign(gap, POS)),
        every(between(k, top), sign(gap, NEG)),
    ], Is("attracts", F, (k,) if top is None else (k, top))


def log_convexity(F: Term, k: Term) -> Theorem:
    G = per_capita(F)
    convex = sign(at(G, X) * slope(G, order=2) - slope(G) ** 2, NONNEG)
    return [
        sign(k, POS),
        equal(at(F, k), k),
        every(sign(X, NONNEG), continuous_at(G)),
        every(POSITIVE, smooth_at(G), sign(at(G, X), POS), sign(slope(G), NEG), convex),
        at_most(at(G, 0), build("exp", num(2))),
    ], Is("attracts", F, (k,))


def seno_map(f: Term, gamma: Term, theta: Term) -> Term:
    return theta * (1 - gamma) * f + (1 - theta) * at(f, (1 - gamma) * HOLE)


def stable(F: Term) -> Formula:
    return exists(Y.data, conj(Is("largest", F, (Y,)), Is("attracting", F, (Y,))))


def jensen_timing(f: Term, gamma: Term, theta: Term, end: Term) -> Theorem:
    g = per_capita(f)
    bend = derivative(HOLE * derivative(g, order=2) / derivative(g))
    return [
        conj(at_most(0, gamma), less(gamma, 1), within(0, 1, theta), disj(equal(end, 0), equal(end, 1))),
        every(POSITIVE, smooth_at(g), sign(slope(g), NEG), sign(at(bend, X), NEG)),
        stable(seno_map(f, gamma, end)),
    ], stable(seno_map(f, gamma, theta))
