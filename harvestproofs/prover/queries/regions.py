"""Pave a box of parameters into cells where a claim is proved, refuted, or left undecided."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from time import monotonic
from typing import Any

from flint import fmpq

from ...kernel.certificate import read_statement
from ...kernel.decoding import Decoder, rational
from ...kernel.errors import InputError
from ...kernel.regions import Patch, Piece, Region
from ...kernel.rules import Goal
from ...kernel.statement import Statement
from ...numerics.region_plans import Box, Plan, Planner
from ...numerics.short_numbers import dyadic_between
from ...records import encoding
from ...records.enclosures import fraction
from ...records.encoding import Encoder, Proof, Step
from ...records.outcomes import Certificate, Paved, Slab
from ...records.printing import box_text
from ..core.draft import Draft, View, first_of
from ..core.search import TIMEOUT, OutOfTime, Progress, Search
from ..session import Unaccepted, replayed, searching
from .rays import prove_on_a_cell

SEARCHING_SHARE = 0.8  # of the time; the rest is for the kernel's check
SLAB_BUDGET = 400  # past this, cutting the cell is better
UNDECIDED = 0.01  # the share aimed at by default; the slabs get thinner and more numerous as it falls
# A finer target gets coarse passes first, so that an interrupted run has something to keep.
FINEST_AT_ONCE, FIRST_STAGE, STAGE_FACTOR = 5e-4, 0.01, 8
SLAB_SHARE = 0.75  # of a stage's undecided volume; the rest is for cells with no plan, and for a misjudged boundary
TOO_THICK, THINNER = 0.95, 0.8  # once the slabs alone take this share of it, they are made so much thinner
FAILURES_BORNE, RETRY_EVERY = 2, 6  # on a side of the box, where a claim may degenerate and each failure is slow
LARGEST_FIRST = 8  # a cell waits while another has so many times its undecided volume
LEAST_WAIT = 0.1  # seconds for a worker's result, even after the deadline


@dataclass
class Node:
    """A cell. It keeps its own proof until its halves do better, so the search can stop at any moment."""

    box: Box
    undecided: fmpq
    proof: Proof = field(default_factory=lambda: [{"rule": "label", "name": "undecided"}])
    division: Step | None = None
    halves: tuple[Node, ...] = ()
    inward: tuple[int, Node] | None = None  # if its cut left it on a side of the box: that axis, and the other half
    failed: bool = False  # some slab of its plan was not proved
    setbacks: int = 0  # on a side of the box: the cuts since a cell around it first failed

    def best(self) -> tuple[fmpq, Proof]:
        parts = [half.best() for half in self.halves]
        if self.division and (total := sum((volume for volume, _ in parts), fmpq(0))) < self.undecided:
            return total, [self.division, *(step for _, proof in parts for step in proof)]
        return self.undecided, self.proof

    def nodes(self) -> Iterator[Node]:
        yield self
        for half in self.halves:
            yield from half.nodes()

    def keep(self, proof: Proof) -> None:
        self.proof, self.undecided = proof, _undecided_volume(self.box, proof[0])

    def is_open(self) -> bool:
        return bool(2 * self.undecided > Piece("", self.box).volume())

    def is_worth_trying(self) -> bool:
        return self.setbacks < FAILURES_BORNE or not self.setbacks % RETRY_EVERY

    def divide(self, whole: Box) -> tuple[Node, ...]:
        axis = max(range(len(whole)), key=lambda i: (self.box[i][1] - self.box[i][0]) / (whole[i][1] - whole[i][0]))
        if self.is_open() and self.inward and not self.inward[1].is_open():  # the trouble is at the side
            axis = self.inward[0]
        lo, hi = self.box[axis]
        cut = dyadic_between(lo, hi)
        boxes = [(*self.box[:axis], side, *self.box[axis + 1 :]) for side in ((lo, cut), (cut, hi))]
        self.division = {"rule": "divide", "index": axis, "cut": cut}
        self.halves = tuple(Node(box, Piece("", box).volume()) for box in boxes)
        for side, half in enumerate(self.halves):
            half.inward = (axis, self.halves[1 - side]) if half.box[axis][side] == whole[axis][side] else None
            on_a_side = any(end in ends for own, ends in zip(half.box, whole, strict=True) for end in own)
            half.setbacks = self.setbacks + 1 if on_a_side and (self.failed or self.setbacks) else 0
        return self.halves


def _prove_cell(statement: Statement, box: Box, plan: Plan, timeout: float) -> Proof:
    """A slab that cannot be proved is labelled undecided."""
    region = Region(statement)
    facts = region.root.facts
    ranges = {name: facts.box[name].above(lo).below(hi) for name, (lo, hi) in zip(region.names, box, strict=True)}
    patch = Patch(facts.within(ranges), box)
    goals = iter(
        region.slant(patch, plan.normal, plan.levels, plan.labels)
        if plan.normal
        else region.label(patch, plan.labels[0])
    )
    labels, steps = [], []
    with searching(statement, timeout) as search:
        for label in plan.labels:
            proof = None
            if label != "undecided":
                goal: Goal = next(goals)
                view, budget = View(brief=True, in_region=True), search.work.at_most(SLAB_BUDGET)
                with suppress(OutOfTime):
                    draft = Draft(goal, search, view=view, budget=budget)
                    proof = first_of(draft, prove_on_a_cell)
            labels.append("undecided" if proof is None else label)
            steps += proof or []
    if plan.normal:
        return [{"rule": "slant", "normal": plan.normal, "levels": plan.levels, "labels": labels}, *steps]
    return [{"rule": "label", "name": labels[0]}, *steps]


def _prove_remotely(text: dict[str, Any], task: list[Any], timeout: float) -> tuple[list[Any], list[Any]]:
    """`_prove_cell` in plain data, for another process."""
    box, labels, normal, levels = task
    sides = tuple((rational(lo), rational(hi)) for lo, hi in box)
    plan = Plan(tuple(labels), tuple(map(rational, normal)), tuple(map(rational, levels)))
    encoder = Encoder()
    steps = [encoder.step(step) for step in _prove_cell(read_statement(text), sides, plan, timeout)]
    return encoder.table, steps


def _proofs(
    statement: Statement, tasks: list[tuple[Node, Plan]], deadline: float, executor: Executor | None
) -> Iterator[Proof]:
    if executor is None:
        for node, plan in tasks:
            yield _prove_cell(statement, node.box, plan, deadline - monotonic())
        return
    plain = [Encoder().value([node.box, plan.labels, plan.normal, plan.levels]) for node, plan in tasks]
    futures = [executor.submit(_prove_remotely, statement.text, task, deadline - monotonic()) for task in plain]
    try:
        for future in futures:
            if future.exception(timeout=max(LEAST_WAIT, deadline - monotonic() + 1)):
                raise TimeoutError  # the executor has failed for good: keep what is certified
            table, steps = future.result()
            decoder = Decoder(table)
            yield [{"rule": rule, **arguments} for rule, arguments in map(decoder.step, steps)]
    finally:
        for future in futures:
            future.cancel()


def _undecided_volume(box: Box, step: Step) -> fmpq:
    if step["rule"] == "label":
        return Piece("", box).volume() if step["name"] == "undecided" else fmpq(0)
    slabs = zip(step["labels"], [None, *step["levels"]], [*step["levels"], None], strict=True)
    return sum(
        (Piece("", box, tuple(step["normal"]), lo, hi).volume() for label, lo, hi in slabs if label == "undecided"),
        fmpq(0),
    )


def _refine(
    statement: Statement, root: Node, target: float, deadline: float, executor: Executor | None, progress: Progress
) -> None:
    planner, whole = Planner(Region(statement)), root.undecided
    stage = target if target >= FINEST_AT_ONCE else FIRST_STAGE
    thickness, fresh = SLAB_SHARE * stage / planner.boundary_size(), [root]
    while monotonic() < deadline:
        fresh = [node for node in fresh if node.is_worth_trying()]
        plans = planner.plans([node.box for node in fresh], thickness) if fresh else []
        tasks = [(node, plan) for node, plan in zip(fresh, plans, strict=True) if plan is not None]
        for (node, plan), proof in zip(tasks, _proofs(statement, tasks, deadline, executor), strict=True):
            node.keep(proof)
            node.failed = tuple(proof[0].get("labels") or [proof[0]["name"]]) != plan.labels
            node.setbacks *= node.failed
            if monotonic() > deadline:
                return
        leaves = [node for node in root.nodes() if node.undecided and not node.halves]
        left = sum((leaf.undecided for leaf in leaves), fmpq(0)) / whole
        if progress:
            progress(min(1.0, (1 - float(left)) / (1 - target)))
        if float(left) <= target:
            return
        if float(left) <= stage:
            finer = max(target, stage / STAGE_FACTOR)
            stage, thickness = finer, thickness * finer / stage
        unplanned = [leaf for leaf in leaves if leaf.is_open() or leaf.failed]
        if float(left - sum((leaf.undecided for leaf in unplanned), fmpq(0)) / whole) > TOO_THICK * stage:
            thickness, unplanned = thickness * THINNER, leaves
        least = max((leaf.undecided for leaf in unplanned), default=fmpq(0)) / LARGEST_FIRST
        fresh = [half for leaf in unplanned if leaf.undecided >= least for half in leaf.divide(root.box)]


def _replay(search: Search, root: Node) -> tuple[Certificate, Region]:
    """A cell whose proof the kernel will not accept is given up."""
    interrupted = False
    while True:
        proof = root.best()[1]
        try:
            certificate, verified = replayed(search, proof, partial(encoding.certificate, search.statement, "region"))
            assert verified.region is not None
            return certificate, verified.region
        except KeyboardInterrupt:  # a first Ctrl-C asks for what has been certified, and that takes this replay
            if interrupted:
                raise
            interrupted = True
        except Unaccepted as error:
            # Cells share some steps, but each opens with its own.
            owners = {id(node.proof[0]): node for node in root.nodes()}
            node = next((owners[id(step)] for step in proof[error.step :: -1] if id(step) in owners), None)
            if node is None or len(node.proof) == 1:
                raise
            node.keep([{"rule": "label", "name": "undecided"}])


def _slab(piece: Piece) -> Slab:
    box = tuple((fraction(lo), fraction(hi)) for lo, hi in piece.box)
    lower, upper = (None if level is None else fraction(level) for level in (piece.lower, piece.upper))
    return Slab(piece.label, box, tuple(map(fraction, piece.normal)), lower, upper)


def pave_region(
    statement: Statement,
    *,
    undecided: float = UNDECIDED,
    timeout: float = TIMEOUT,
    executor: Executor | None = None,
    progress: Progress = None,
) -> Paved:
    if not 0 < undecided < 1:
        raise InputError("the undecided share must be between 0 and 1")
    started, box = monotonic(), Region(statement).root.box
    root = Node(box, Piece("", box).volume())
    with searching(statement, timeout) as search:
        with suppress(KeyboardInterrupt, TimeoutError):
            _refine(statement, root, undecided, started + SEARCHING_SHARE * timeout, executor, progress)
        certificate, region = _replay(search, root)
    slabs = [_slab(piece) for piece in region.pieces if piece.volume()]
    shares = {label: fraction(share) for label, share in region.shares().items()}
    return Paved(region.names, slabs, shares, shares["undecided"] <= undecided, certificate, box_text(region))
