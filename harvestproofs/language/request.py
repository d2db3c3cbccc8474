"""The one way from what a user gives to a kernel statement."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

from ..kernel.errors import InputError, Rejected, TooLarge
from ..kernel.facts import Facts
from ..kernel.statement import Statement
from ..kernel.vocabulary import MODEL_FUNCTIONS, fail, scheme_letters
from ..models.catalog import MAPS, SCHEME_RANGES, NamedMap
from .clashes import captured_letters, check_clashes, check_helpers, on_helpers
from .defaults import check_premises, limits_x, narrowed, notes_on_x, on_definitions, positive_ends, without_idle
from .from_python import Objects, listed
from .from_sympy import check_functions
from .harvests import check_harvest, read_harvest
from .letter_k import notes_on_k
from .meaning.account import meaning
from .naming import Names, words
from .notation.cleaning import Cleaned, Notation
from .notation.doubts import Doubts
from .notation.recurrences import MAP_FORMS, State, split_map
from .notation.symbols import scan
from .points import check_points
from .reach import check_reach
from .readings import readings
from .slips import check_names
from .spelling import choose, hyphenated
from .ties import check_ties

__all__ = ["NO_CLAIM", "Request", "build_statement", "listed"]

NO_CLAIM = "0 = 0"  # for work on a model alone
_ALL_X = ("x>0", "x>=0", "xin(0,inf)", "xin[0,inf)")
_FORMULAS = ("number", "name", "call", "minus", "sum", "product", "power")


def build_statement(claim: Any, map: Any = None, harvest: Any = "none", where: Any = ()) -> Statement:
    """Cleans the input, writes out a named map, and appends the default ranges to the conditions."""
    return Request(claim, map, harvest, where).statement()


class Request:
    """A statement's parts, cleaned. `quantities` are formulas that will be read beside it, as by `value`.

    For a claim file (`in_file`), what has two readings gets a note and is not refused. The definitions of the names
    in `without` are passed over. `for_all` says that the claim is to be decided for all values of its free names.
    """

    def __init__(
        self,
        claim: Any,
        map: Any,
        harvest: Any,
        where: Any,
        quantities: Sequence[Any] = (),
        as_equation: bool = False,
        in_file: bool = False,
        without: Collection[str] = (),
        for_all: bool = False,
    ) -> None:
        self.for_all = for_all
        self.shared: list[Cleaned] = []  # the conditions that a claim has from its file
        given = list(where.items()) if isinstance(where, Mapping) else listed(where)
        self.objects = Objects([claim, map, harvest, *quantities, *given])
        self.scheme = read_harvest(harvest, self.objects)
        texts = [self.objects.condition(item, isinstance(where, Mapping)) for item in given]
        self.declared_signs = [text for text in self.objects.assumptions() if text not in texts]
        texts += self.declared_signs
        subjects = [self.objects.text(claim, "claim"), *(self.objects.text(item, "quantity") for item in quantities)]
        formula = None if map is None else self.objects.text(map, "map")
        self.named = None if formula is None else _named_map(formula)
        formula = self.named.formula if self.named else formula
        self.offered = dict(self.named.definitions) if self.named else {}
        self.declarations = self.named.declarations if self.named else ()
        self.notation = Notation(variables=self.scheme.letters, in_file=in_file)
        self.notation.learn([*texts, *self.offered.values(), *self.declarations], as_conditions=True)
        self.notation.learn([*subjects, *filter(None, [self.scheme.typed])])
        check_functions(self.objects.expressions, self.notation.functions)
        self._last: tuple[list[Cleaned], tuple[Statement, list[str]]] | None = None
        if formula is not None:
            self._learn_state(formula)
        self._clean(subjects, formula, texts, as_equation, without)
        if (
            formula
            and self.offered
            and (new := captured_letters([formula, *self.offered.values()], self.names(self.where)))
        ):
            respelt = partial(re.sub, r"\w+", lambda word: new.get(word[0], word[0]))
            formula, self.offered = respelt(formula), {name: respelt(text) for name, text in self.offered.items()}
            self.notation.learn([formula, *self.offered.values()], as_conditions=True)
            self._clean(subjects, formula, texts, as_equation, without)
        if other := self.notation.renamed.get("x"):
            uses_its_letter = "x" in words(*(part.node for part in (self.claim, *self.quantities, *self.where)))
            names = self.names(self.where)
            if not uses_its_letter and other not in names.parameters | words(*filter(None, [names.map])):
                self.notation.renamed = {self.notation.state.letter: "x"}  # x is the state, as with any other map
                self._clean(subjects, formula, texts, as_equation, without)

    def _learn_state(self, formula: str) -> None:
        notation = self.notation
        notation.state = split_map(formula, scan(formula), notation.given, Doubts(notation.in_file))[0]
        notation.learn([formula])
        notation.variables.add(notation.state.letter)
        if notation.state.letter != "x":
            spare = next(f"x_{n}" for n in count(1) if not {f"x_{n}", f"x{n}"} & notation.written)
            notation.renamed = {notation.state.letter: "x", "x": spare}

    def _clean(
        self, subjects: list[str], formula: str | None, texts: list[str], as_equation: bool, without: Collection[str]
    ) -> None:
        self.map = None if formula is None else self.notation.map(formula)
        self.harvested = self.scheme.cleaned(self._with_model(), self.map)
        self.harvest = self.harvested.text if self.harvested else str(self.scheme.name)
        self.claim, *self.quantities = self._subjects_as_typed = [self._with_model().formula(text) for text in subjects]
        if as_equation and self.claim.node.kind in _FORMULAS:
            plain = replace(self._with_model(), renamed={}, state=State())
            self.claim = replace(plain.formula(f"{self.claim.text} = 0"), notes=self.claim.notes)
        self._conditions_as_typed = self.conditions(texts, without)
        self.where = list(self._conditions_as_typed)

    def _with_model(self) -> Notation:
        return replace(self.notation, functions=self.notation.functions.union(MODEL_FUNCTIONS if self.map else ()))

    def conditions(self, texts: Iterable[str], without: Collection[str] = ()) -> list[Cleaned]:
        return [part for text in texts for part in self._with_model().conditions(text, without)]

    def formula(self, value: Any, what: str = "formula") -> str:
        """A hint, or the parameter to vary, in the notation of this request."""
        notation, text = self._with_model(), self.objects.text(value, what)
        letter = notation.state.letter
        if letter != "x" and notation.renamed.get("x") not in words(*self.names(self.where).everything):
            # The statement has no other x, so here x is the state.
            notation = replace(notation, renamed={letter: "x"})
        return notation.formula(text).text

    def names(self, where: Sequence[Cleaned]) -> Names:
        subjects = [part.node for part in (self.claim, *self.quantities)]
        nodes = [part.node for part in (*where, *self._definitions_used(where))]
        map, harvested = (part.node if part else None for part in (self.map, self.harvested))
        return Names(subjects, map, self.harvest, nodes, harvested)

    def _definitions_used(self, where: Sequence[Cleaned]) -> list[Cleaned]:
        """Those of the named map's definitions that the statement uses and does not make itself, and declarations."""
        own = {name for part in where if part.node.kind == "define" for name in part.node.children[0].words[:1]}
        used: dict[str, Cleaned] = {}
        written = words(
            *(part.node for part in (self.claim, self.map, self.harvested, *self.quantities, *where) if part)
        )
        while wanted := (written & self.offered.keys()) - own - used.keys():
            used |= {name: self._with_model().formula(self.offered[name]) for name in wanted}
            written |= words(*(part.node for part in used.values()))
        declared = self.conditions(text for text in self.declarations if all(text != part.text for part in where))
        return [*(used[name] for name in self.offered if name in used), *declared]

    def statement(self) -> Statement:
        return self._built()[0]

    def concrete_statement(self, command: str) -> Statement:
        """For work that computes with the model."""
        statement = self.statement()
        if statement.symbols:
            name = min(statement.symbols)
            advice = "give a named map or a formula" if self.declarations else f"define it: {name}(u) := ..."
            raise InputError(f"{command} needs a formula for every function, and {name} is arbitrary; {advice}")
        return statement

    def notes(self) -> list[str]:
        """How the input was read, wherever it could be taken another way."""
        return self._built()[1]

    def meaning(self) -> list[str]:
        """The statement said back in words, with each text that was rewritten and each condition that was added."""
        text, declared = self.statement().text, self.declared_signs
        sources = {part.node.source for part in self.where}
        parts = [*self._subjects_as_typed, self.map, self.harvested]
        parts += [part for part in self._conditions_as_typed if part.node.source in sources]
        known = {part.node.source for part in self._conditions_as_typed}
        parts += [part for part in self.where if part.node.source not in known or part.node.kind == "define"]
        added = [own for own in text["where"] if own in declared or all(own != part.text for part in self.where)]
        pairs = [(part.node.source, part.text) for part in parts if part]
        lines = meaning(text, [part.text for part in self.quantities], pairs, added, self.for_all)
        lines += [f"the map is f(x) = {text['map']}"] * bool(self.named and self.notation.in_file)
        return lines + [f"the shared `{part.text}` holds" for part in self.shared]

    def _built(self) -> tuple[Statement, list[str]]:
        if self._last is None or self._last[0] != self.where:
            with self._pointing_into_the_input():
                self._last = list(self.where), self._build()
        return self._last[1]

    def _build(self) -> tuple[Statement, list[str]]:
        names, brought = self.names(self.where), self._definitions_used(self.where)
        notes, doubts = self._check_state(names), self._check_slips(names, brought)
        where = [part.text for part in (*self.where, *brought)]
        ranges = [*(self.named.ranges if self.named else ()), *self.scheme.ranges.values()]
        ranges += [SCHEME_RANGES[letter] for letter in scheme_letters(self.harvest)]
        free = self._with(where).names()
        others = names.other_scheme_letters() & {*free, *(word for word, kind in names.defined if kind == "name")}
        ranges += [text for letter, text in SCHEME_RANGES.items() if letter in others]
        cleaned = (self.map, self.harvested, self.claim, *self.quantities, *self.where)
        notes += [note for part in cleaned if part for note in part.notes]
        notes += [self.named.note] if self.named and self.named.note else []
        notes += self.notation.merged_letters()
        notes += [*self.objects.notes(), *doubts.notes, *narrowed(ranges, names.conditions), *notes_on_k(names)]
        notes += on_definitions(ranges, names)
        notes += on_helpers(names, [part.node for part in (self.claim, *self.where)], [part.node for part in brought])
        idle, cuts = names.unlinked_conditions(), Doubts(self.notation.in_file)
        if self.map and "x" in free:
            positive = positive_ends(names.conditions, lambda claim: self._is_evident(claim, [*where, *ranges]), cuts)
            notes += notes_on_x([node for node in names.conditions if node not in idle], cuts.in_file, positive)
            ranges += [] if any(limits_x(node, cuts.in_file, positive) for node in names.conditions) else ["x > 0"]
        stated = {text.replace(" ", "") for text in where}
        defaults = [text for text in dict.fromkeys(ranges) if text.replace(" ", "") not in stated]
        check_premises(defaults, self.claim.node, cuts)
        notes += cuts.notes
        # Conditions on x are accepted beside any map, so say when they have no effect.
        limiting = [part.text for part in self.where if part.node in idle and part.text.replace(" ", "") not in _ALL_X]
        if not names.moving_with_x():  # or they may, through a default range
            notes += [f"`{text}` does not limit this claim, in which x is not free" for text in limiting]
        statement = self._with([*where, *defaults])
        read = readings(statement.text, [part.text for part in self.quantities])
        if self.for_all and not cuts.in_file and (needed := without_idle(defaults, names)) != defaults:
            lean = self._with([*where, *needed])
            statement = lean if readings(lean.text) == read else statement  # `check` must give the same notes
        return statement, list(dict.fromkeys([*notes, *read]))

    def _check_slips(self, names: Names, brought: list[Cleaned]) -> Doubts:
        doubts = Doubts(self.notation.in_file)
        if self.declarations and (own := names.defined.get(("g", "call"))):
            fail("the g of the map `any` is arbitrary; for one g, give the map as a formula: x times your g", own)
        check_helpers(self.offered, [part.node for part in self.where], [part.node for part in brought], doubts)
        check_harvest(self.scheme, names, self.named is not None, doubts)
        try:
            check_names(names, self.claim.node, self.notation.state.letter, doubts)
        except InputError as error:
            if self.named and self.named.note and "harvest schemes" in error.message:
                raise InputError(f"{error.message}; {self.named.note}", error.text, error.position) from None
            raise
        check_clashes(names, doubts)
        check_reach(names, (pair for part in (self.claim, *self.quantities, *self.where) for pair in part.ats), doubts)
        check_ties(names, doubts)
        check_points(names, doubts)
        return doubts

    def _check_state(self, names: Names) -> list[str]:
        """Refuses what clashes with the map's own letter, and says how that letter is written in the statement."""
        state, other = self.notation.state, self.notation.renamed.get("x")
        if state.index in names.parameters:
            raise InputError(f"the map depends on the time {state.index}; it may depend on {state.present} alone")
        if state.letter in {*self.scheme.letters, *names.other_scheme_letters()}:
            raise InputError(f"{state.letter} is a letter of the harvest scheme; give the state variable another")
        if self.map and "x" not in names.free(self.map.node):
            raise InputError(f"the map has no {state.letter}; write it as {MAP_FORMS}", self.map.node.source)
        if other not in names.parameters and any(other in names.free(n) for n in [*names.subjects, *names.conditions]):
            raise InputError(f"ambiguous: x stands beside the state {state.letter}; write {state.letter}, or rename x")
        notes = [f"the state {state.present if state.index else state.letter} is written x"]
        notes += [f"the x of the input is another variable, written {other}"] * (other in words(*names.everything))
        return notes if state != State() else []

    def _with(self, where: Sequence[str]) -> Statement:
        return Statement(self.claim.text, self.map.text if self.map else None, self.harvest, where)

    def _is_evident(self, claim: str, where: Sequence[str]) -> bool:
        conditions, goal = self._with(where).about(claim).proof_goal()
        return Facts().assume(conditions).evident(goal)

    @contextmanager
    def _pointing_into_the_input(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            parts = [self.claim, *filter(None, [self.map, self.harvested]), *self.where]
            raise next((part.relocated(error) for part in parts if part.text == error.text), error) from None
        except Rejected as error:
            raise InputError(str(error)) from None
        except RecursionError:
            raise TooLarge("the statement is nested too deeply, or its map is defined in terms of itself") from None


def _named_map(text: str) -> NamedMap | None:
    name = hyphenated(text)
    looks_like_a_name = re.fullmatch(r"[a-z]{3,}(-[a-z]+)*", name) and "x" not in name.split("-")
    return MAPS[choose(text, MAPS, "map")] if looks_like_a_name else None
