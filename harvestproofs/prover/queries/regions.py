"""Pave a box of parameters into cells where a claim is proved, refuted, or left undecided."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from math import ceil
from time import monotonic
from typing import Any

from flint import fmpq

from ...kernel.certificate import read_statement
from ...kernel.decoding import Decoder, rational
from ...kernel.errors import InputError
from ...kernel.regions import Piece, Region
from ...kernel.statement import Statement
from ...numerics.region_plans import Box, Plan, Planner
from ...numerics.short_numbers import dyadic_between
from ...records import encoding
from ...records.enclosures import fraction
from ...records.encoding import Encoder, Proof, Step
from ...records.outcomes import Certificate, Paved, Slab
from ...records.printing import box_text
from ..citing.library import shelved
from ..core.search import TIMEOUT, Progress, Search
from ..session import Unaccepted, replayed, searching
from .cell_proofs import Pattern, opening, prove_cells

SEARCHING_SHARE = 0.8  # of the time; the rest is for the kernel's check
BATCH, BATCHES_A_ROUND = 128, 4  # cells whose pavings are searched for together; and enough to keep some workers busy
MOST_PLANNED, MOST_GENERATIONS = 512, 16  # without a proof, so that an interrupted run has something to keep
MOST_PATTERNS = 40  # the latest, which go with each batch
UNDECIDED = 0.01  # the share aimed at by default; the slabs get thinner and more numerous as it falls
# A finer target gets coarse passes first, so that an interrupted run has something to keep.
FINEST_AT_ONCE, FIRST_STAGE, STAGE_FACTOR = 5e-4, 0.01, 8
SLAB_SHARE = 0.85  # of a stage's undecided volume; the rest is for cells with no plan, and for a misjudged boundary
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
    plan: Plan | None = None  # that waits for its proof
    _hoped: fmpq | None = None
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
        self.proof, self.undecided, self.plan = proof, _undecided_volume(self.box, proof[0]), None

    def hoped(self) -> fmpq:
        """The undecided volume, should its plan be proved."""
        if self.plan and self._hoped is None:
            self._hoped = _undecided_volume(self.box, opening(self.plan, self.plan.labels))
        return self._hoped if self.plan and self._hoped is not None else self.undecided

    def is_open(self) -> bool:
        return bool(2 * self.hoped() > Piece("", self.box).volume())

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


def _prove_remotely(text: dict[str, Any], cells: list[Any], patterns: Any, timeout: float) -> tuple[Any, Any]:
    """`prove_cells` in plain data, for another process."""
    read = [
        (
            tuple((rational(lo), rational(hi)) for lo, hi in box),
            Plan(tuple(labels), *(tuple(map(rational, n)) for n in numbers)),
        )
        for box, labels, *numbers in cells
    ]
    proofs, new = prove_cells(read_statement(text), read, _patterns_from(patterns), timeout)
    return _plain(proofs), _plain_patterns(new)


def _plain(proofs: Sequence[Proof]) -> tuple[list[Any], list[Any]]:
    """A lemma of the library goes by its label."""
    encoder = Encoder()
    named = ([step | {"lemma": step["lemma"].label} if "lemma" in step else step for step in proof] for proof in proofs)
    return encoder.table, [list(map(encoder.step, proof)) for proof in named]


def _proofs_from(table: list[Any], proofs: list[Any]) -> list[Proof]:
    decoder = Decoder(table)
    decoder.readers["lemma"] = shelved
    return [[{"rule": rule, **arguments} for rule, arguments in map(decoder.step, proof)] for proof in proofs]


def _plain_patterns(patterns: Sequence[Pattern]) -> tuple[list[Any], Any]:
    return [pattern[:2] for pattern in patterns], _plain([pattern.steps for pattern in patterns])


def _patterns_from(plain: Any) -> list[Pattern]:
    return [
        Pattern(label, place, steps) for (label, place), steps in zip(plain[0], _proofs_from(*plain[1]), strict=True)
    ]


def _proofs(
    statement: Statement,
    cells: list[tuple[Box, Plan]],
    patterns: list[Pattern],
    deadline: float,
    executor: Executor | None,
) -> Iterator[Proof]:
    """Batches go in rounds, each with the patterns of the rounds before, so any number of workers gives one proof."""
    number = ceil(len(cells) / BATCH)
    batches = [cells[i * len(cells) // number : (i + 1) * len(cells) // number] for i in range(number)]
    while batches and monotonic() < deadline:
        count = BATCHES_A_ROUND if patterns else 1
        now, batches, known = batches[:count], batches[count:], patterns[-MOST_PATTERNS:]
        if executor is None:
            results = (prove_cells(statement, batch, known, deadline - monotonic()) for batch in now)
        else:
            results = _remote_results(statement, now, known, deadline, executor)
        for proofs, new in results:
            patterns += new
            yield from proofs


def _remote_results(
    statement: Statement,
    batches: list[list[tuple[Box, Plan]]],
    patterns: list[Pattern],
    deadline: float,
    executor: Executor,
) -> Generator[tuple[list[Proof], list[Pattern]], None, None]:
    plain = [
        Encoder().value([[box, plan.labels, plan.normal, plan.levels] for box, plan in batch]) for batch in batches
    ]
    known = _plain_patterns(patterns)
    futures = [
        executor.submit(_prove_remotely, statement.text, cells, known, deadline - monotonic()) for cells in plain
    ]
    try:
        for future in futures:
            if future.exception(timeout=max(LEAST_WAIT, deadline - monotonic() + 1)):
                raise TimeoutError  # the executor has failed for good: keep what is certified
            proofs, new = future.result()
            yield _proofs_from(*proofs), _patterns_from(new)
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
    """Several generations are planned before any is proved, since a large batch costs little more than a small one."""
    planner, whole = Planner(Region(statement)), root.undecided
    stage = target if target >= FINEST_AT_ONCE else FIRST_STAGE
    thickness, fresh = SLAB_SHARE * stage / planner.boundary_size(), [root]
    patterns: list[Pattern] = []
    planned, generations = [], 0
    while monotonic() < deadline:
        fresh = [node for node in fresh if node.is_worth_trying()]
        plans = planner.plans([node.box for node in fresh], thickness) if fresh else []
        for node, plan in zip(fresh, plans, strict=True):
            if plan is not None:
                node.plan = plan
                planned.append(node)
        generations += 1
        hoped = sum((node.hoped() for node in root.nodes() if not node.halves), fmpq(0)) / whole
        if float(hoped) <= stage or len(planned) >= MOST_PLANNED or generations >= MOST_GENERATIONS:
            tasks = [(node, node.plan) for node in root.nodes() if node.plan]  # neighbours stay together
            proofs = _proofs(statement, [(node.box, plan) for node, plan in tasks], patterns, deadline, executor)
            for (node, plan), proof in zip(tasks, proofs, strict=False):
                node.keep(proof)
                node.failed = tuple(proof[0].get("labels") or [proof[0]["name"]]) != plan.labels
                node.setbacks *= node.failed
            planned, generations = [], 0
        leaves = [node for node in root.nodes() if node.hoped() and not node.halves]
        left = sum((leaf.hoped() for leaf in leaves), fmpq(0)) / whole
        if progress and not planned:
            progress(min(1.0, (1 - float(left)) / (1 - target)))
        if float(left) <= target or monotonic() > deadline:
            return
        if float(left) <= stage:
            finer = max(target, stage / STAGE_FACTOR)
            stage, thickness = finer, thickness * finer / stage
        unplanned = [leaf for leaf in leaves if leaf.is_open() or leaf.failed]
        if float(left - sum((leaf.hoped() for leaf in unplanned), fmpq(0)) / whole) > TOO_THICK * stage:
            thickness, unplanned = thickness * THINNER, leaves
        least = max((leaf.hoped() for leaf in unplanned), default=fmpq(0)) / LARGEST_FIRST
        fresh = [half for leaf in unplanned if leaf.hoped() >= least for half in leaf.divide(root.box)]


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
