"""Which names a statement uses."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain

from ..kernel.syntax import Node
from ..kernel.vocabulary import (
    CONSTANTS,
    MODEL_FUNCTIONS,
    NEWER_PROPERTIES,
    PROPERTIES,
    REGULARITY,
    SCHEMES,
    fail,
    harvested,
    scheme_letters,
)
from ..models.harvests import HARVESTS
from .spelling import suggestion

QUANTIFIERS = ("forall", "exists", "exists!")
CONNECTIVES = ("not", "and", "or", "implies", "iff")
_WALKED: dict[int, list[Node]] = {}
_MOST_WALKED = 5000


def parts(node: Node) -> list[Node]:
    """The children, without those that are words and not formulas: a scheme's name, the F of unimodal(F)."""
    if node.kind == "at":
        return [node.children[0], *(v for n, v in zip(node.words, node.children[1:], strict=True) if n != "harvest")]
    return [] if node.kind == "call" and node.words[0] == "unimodal" else list(node.children)


def subtrees(*roots: Node) -> Iterator[Node]:
    return chain.from_iterable(map(_subtrees, roots))


def _subtrees(root: Node) -> list[Node]:
    """Remembered, since every check walks the same trees. The list begins with the root, and so keeps its id in use."""
    if (found := _WALKED.get(id(root))) is None:
        found, pending = [], [root]
        while pending:
            found.append(node := pending.pop())
            pending += reversed(parts(node)) if node.children else ()
        if len(_WALKED) > _MOST_WALKED:
            _WALKED.clear()
        _WALKED[id(root)] = found
    return found


def _operands(node: Node) -> list[Node]:
    """The names among its parts that stand for numbers."""
    claims = len(node.children) if node.kind in (*CONNECTIVES, *QUANTIFIERS, "define") else int(node.kind == "at")
    return [part for part in parts(node)[claims:] if part.kind == "name"]


def words(*roots: Node) -> set[str]:
    """Every name and function that is written."""
    return {node.words[0] for node in subtrees(*roots) if node.kind in ("name", "call")}


def scheme_of(node: Node) -> str | None:
    """The scheme that `... at harvest = SCHEME` names."""
    if node.kind != "at" or "harvest" not in node.words:
        return None
    value = node.children[1 + node.words.index("harvest")]
    scheme = "-".join(part.words[0] for part in (value.children or [value]) if part.kind == "name")
    if scheme in HARVESTS or any(part.kind == "call" for part in subtrees(value)):
        fail("a harvest that is a formula cannot follow `at`; make it the statement's own harvest", value)
    if scheme not in SCHEMES:
        fail(f"unknown harvest scheme{suggestion(scheme, SCHEMES)}", value)
    return scheme


def _precedes_the_harvest(node: Node) -> bool:
    of_f = node.words[0] == "unimodal" and all(child.words != ("F",) for child in node.children)
    return of_f or node.words[0] in ("f", "g", "compensatory")


def as_function(word: str) -> str:
    """How an arbitrary function stands among the free names, apart from a variable of the same spelling."""
    return f"{word}()"


class Names:
    """The names of one statement, read from its syntax."""

    def __init__(
        self, subjects: Sequence[Node], map: Node | None, harvest: str, where: Sequence[Node], typed: Node | None = None
    ) -> None:
        """`typed` is a harvest that is a formula, with positions in the user's text."""
        self.subjects, self.map, self.harvest = subjects, map, harvest
        self.formula = None if harvest in SCHEMES else typed or harvested(harvest)
        self.conditions = [node for node in where if node.kind not in ("define", "function")]
        self.functions = {node.words[0] for node in where if node.kind == "function"}
        self.definitions = [node for node in where if node.kind == "define" and node.children[0].words]
        self.defined = {(d.children[0].words[0], d.children[0].kind): d for d in self.definitions}
        self.everything = [*subjects, *filter(None, [map, self.formula]), *where]
        self.letters = set(scheme_letters(harvest))  # the harvest's own
        self._free_in_definition: dict[tuple[str, str], set[str]] = {("x", "name"): set()}  # the model binds x
        self.parameters = {"K"}  # inside the map, K is never the equilibrium
        self.parameters = self.free(map) - {"x"} if map else set()
        self._free_in_definition = {("x", "name"): set()}
        if self.formula:
            self.letters = self.free(self.formula) - self.parameters - {"x"}
        else:
            self.letters = self.letters | (self._behind(self.letters) - self.parameters - {"x"})
        self._free_in_definition.clear()
        self.model = self.parameters | self.letters

    @cached_property
    def operands(self) -> set[Node]:
        return {part for node in subtrees(*self.everything) if node.children for part in _operands(node)}

    def is_newer_property(self, node: Node) -> bool:
        """`permanent`, unless it is defined or stands where a number does."""
        is_word = node[:2] == ("name", ("permanent",)) and ("permanent", "name") not in self.defined
        return is_word and self.map is not None and node not in self.operands

    def is_equilibrium(self, name: str) -> bool:
        return self.map is not None and (name == "xstar" or (name == "K" and "K" not in self.parameters))

    def is_regularity(self, node: Node) -> bool:
        """`smooth(h, u)`, whose first argument is a function and not a number."""
        own = node.kind == "call" and node.words[0] in REGULARITY and (node.words[0], "call") not in self.defined
        return own and bool(node.children) and node.children[0].kind == "name"

    def nodes(self) -> list[Node]:
        """Every node, but for the h of `smooth(h, u)`."""
        nodes = list(subtrees(*self.everything))
        functions = {id(node.children[0]) for node in nodes if self.is_regularity(node)}
        return [node for node in nodes if id(node) not in functions]

    def free(self, node: Node, keep_assigned: bool = False) -> set[str]:
        """The names on which a node depends, through definitions and the model."""
        if self.is_regularity(node):
            node = node._replace(words=(node.children[0].words[0], "", "1"), children=node.children[1:])
        inner = [self.free(part, keep_assigned) for part in parts(node)]
        names: set[str] = set().union(*inner)
        if node.kind in QUANTIFIERS:
            return names - set(node.words)
        if node.kind == "at":
            assigned = set() if keep_assigned else set(node.words)
            letters = SCHEMES[scheme_of(node) or "none"][1]
            return (inner[0].union(letters, self._behind({*letters} - assigned)) - assigned).union(*inner[1:])
        if node.kind not in ("name", "call"):
            return names
        word = node.words[0]
        if (word, node.kind) in self.defined:
            return names | {self._spelling(word, node.kind)} | self._through(word, node.kind)
        if node.kind == "call" and word in self.functions:
            return names | {as_function(word)}
        if word == "integral" and len(inner) == 4:
            return (inner[0] - words(node.children[1])) | inner[2] | inner[3]
        of_the_model = (
            word in (*MODEL_FUNCTIONS, *NEWER_PROPERTIES) if node.kind == "call" else self.is_equilibrium(word)
        )
        if word in PROPERTIES or of_the_model:
            if _precedes_the_harvest(node):
                return names | self.parameters
            return names | self.parameters | self.letters
        if self.is_newer_property(node):  # in `c := permanent` it may still be a variable
            return self.parameters | self.letters | {word} & words(*self.operands)
        return names | {word} if node.kind == "name" and word not in CONSTANTS else names

    def _spelling(self, word: str, kind: str) -> str:
        return word

    @cached_property
    def apart(self) -> Names:
        """The same names, but a defined function does not count as the variable of its spelling."""
        return _Apart(self.subjects, self.map, self.harvest, [*self.conditions, *self.definitions], self.formula)

    def _behind(self, letters: set[str]) -> set[str]:
        """The names by which any of these letters is defined."""
        return set[str]().union(*(self._through(word, "name") for word in letters if (word, "name") in self.defined))

    def _through(self, word: str, kind: str) -> set[str]:
        """Beside `N := h(2)`, the body of `h(N) := ...` leads back to h. So the sets grow until they are whole."""
        known = self._free_in_definition
        if (word, kind) not in known:
            known[word, kind] = set()
            self._grows(word, kind)
            while self._has_namesakes and any(self._grows(*key) for key in list(known) if key != ("x", "name")):
                pass
        return known[word, kind]

    def _grows(self, word: str, kind: str) -> bool:
        head, body = self.defined[word, kind].children
        new = self.free(body) - words(*head.children) - self._free_in_definition[word, kind]
        self._free_in_definition[word, kind] |= new
        return bool(new)

    @cached_property
    def _has_namesakes(self) -> bool:
        """Whether some definition binds a name that is defined too."""
        nodes = list(subtrees(*self.definitions))
        bound = {word for node in nodes if node.kind in (*QUANTIFIERS, "at") for word in node.words}
        bound |= words(*(letter for d in self.definitions for letter in d.children[0].children))
        bound |= words(*(n.children[1] for n in nodes if n.words[:1] == ("integral",) and len(n.children) > 1))
        return any((word, "name") in self.defined for word in bound)

    def linked(self) -> set[str]:
        """The names of the claim and the model, and those that conditions tie to them."""
        reached = self.model.union(*map(self.free, self.subjects))
        groups = [self.free(condition) for condition in self.conditions]
        while joining := [group for group in groups if group & reached and not group <= reached]:
            reached = reached.union(*joining)
        return reached

    def only_bound(self, conditions: Sequence[Node] = ()) -> set[str]:
        """The letters that a quantifier or an `at` binds, and that are free in no subject, nor in these conditions."""
        return self.bound().difference(*map(self.free, [*self.subjects, *conditions]))

    def bound(self, kinds: Sequence[str] = (*QUANTIFIERS, "at")) -> set[str]:
        """The letters that the subjects bind, themselves or through a definition."""
        nodes = subtrees(*self.subjects, *self.definitions_needed(set(), []))
        return {letter for node in nodes if node.kind in kinds for letter in node.words}

    def moving_with_x(self) -> list[str]:
        """The model's letters whose definitions have an x, which the map and the harvest bind."""
        letters = (self.model | self.other_scheme_letters()) - {"x"} if self.map else set()
        return sorted(word for word, kind in self.defined if word in letters and "x" in self._through(word, kind))

    def unlinked_conditions(self) -> list[Node]:
        reached = self.linked()
        return [node for node in self.conditions if not self.free(node) <= reached]

    def definitions_needed(self, mentioned: set[str], conditions: Sequence[Node]) -> list[Node]:
        written = mentioned | words(*self.subjects, *conditions, *filter(None, [self.map, self.formula]))
        written |= self.letters | self.other_scheme_letters()
        needed: list[Node] = []
        while new := [d for d in self.definitions if d.children[0].words[0] in written and d not in needed]:
            needed += new
            written |= words(*(definition.children[1] for definition in new))
        return needed

    def functions_needed(self, mentioned: set[str], nodes: Sequence[Node]) -> set[str]:
        """`nodes` are the conditions and definitions that are kept."""
        called = {node.words[0] for node in subtrees(*self.subjects, *nodes) if node.kind == "call"}
        linked = self.linked()
        regular = {node.children[0].words[0] for node in subtrees(*nodes) if self.is_regularity(node)}
        return {name for name in self.functions if as_function(name) in linked or name in mentioned | called | regular}

    def other_scheme_letters(self) -> set[str]:
        ats = (node for node in subtrees(*self.everything) if node.kind == "at")
        return {letter for node in ats for letter in SCHEMES[scheme_of(node) or "none"][1]}

    def in_other_schemes(self) -> set[str]:
        """Their letters, and the names by which those are defined."""
        letters = self.other_scheme_letters()
        return letters | self._behind(letters)


class _Apart(Names):
    def _spelling(self, word: str, kind: str) -> str:
        return as_function(word) if kind == "call" else word
