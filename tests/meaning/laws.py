"""The laws of docs/language.md, "What follows". Each rewrites a statement, or gives None where it does not apply."""

from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

from .generator import PARAMETERS, rename
from .grammar import QUANTIFIERS, Node, links, name, parse, parse_definition, ranges, walk
from .model import SCHEME_LETTERS, Model
from .printing import show

FRESH_NAMES = ("A1", "alpha", "lambda", "E", "N", "m", "zz")
TURNED_ROUND = {("proved", "refuted"), ("refuted", "proved")}


class Law(NamedTuple):
    name: str
    rewrite: Callable  # (case, random) to a Text
    forbidden: set = TURNED_ROUND  # pairs of verdicts, before and after
    weight: float = 1  # higher for a law that seldom applies


def _rewritten(text, change):
    """Applies `change` to every node from the leaves up. Lines that it leaves alone keep their spelling."""

    def visit(node):
        if node.label == "piecewise":  # its tests must stay chains
            parts = [
                p._replace(parts=tuple(map(visit, p.parts))) if p.kind == "chain" else visit(p) for p in node.parts
            ]
        else:
            parts = [visit(part) for part in node.parts]
        if node.kind in QUANTIFIERS:  # and so must ranges
            parts[1:] = [own._replace(parts=tuple(map(visit, own.parts))) for own in node.parts[1:]]
        return change(node._replace(parts=tuple(parts)))

    def line(source):
        head, mark, body = source.rpartition(":=")
        tree = visit(parse(body))
        if tree == parse(body):
            return source
        return f"{head}{mark} {f'({show(tree)})' if tree.kind == 'at' else show(tree)}".strip()

    return text._replace(claim=line(text.claim), map=text.map and line(text.map), where=tuple(map(line, text.where)))


def _without(text, line):
    return text._replace(where=tuple(other for other in text.where if other != line))


def renaming(case, random):
    model = Model(case.text)
    words = (model.free_names() | model.bound_names | set(model.definitions)) - {"x", "f", "harvest", *SCHEME_LETTERS}
    return rename(case.text, random.choice(sorted(words)), random.choice(FRESH_NAMES)) if words else None


def reordering(case, random):
    return case.text._replace(where=tuple(random.sample(case.text.where, len(case.text.where))))


def and_for_a_comma(case, random):
    definitions = [line for line in case.text.where if ":=" in line]
    conditions = [line for line in case.text.where if ":=" not in line]
    if len(conditions) > 1:
        return case.text._replace(where=(*definitions, " and ".join(f"({line})" for line in conditions)))
    if conditions and (tree := parse(conditions[0])).kind == "and":
        return case.text._replace(where=(*definitions, *map(show, tree.parts)))
    return None


def links_for_a_chain(case, random):
    def unchained(node):
        if node.kind not in ("chain", "in"):
            return node
        singles = [Node("chain", (relation,), (left, right)) for left, relation, right in links(node)]
        return reduce(lambda left, right: Node("and", None, (left, right)), singles)

    return _rewritten(case.text, unchained)


def own_ranges(case, random):
    def unshared(node):
        if node.kind not in QUANTIFIERS:
            return node
        return node._replace(parts=(node.parts[0], *(own or Node("bare") for own in ranges(node))))

    return _rewritten(case.text, unshared)


def writing_out(case, random):
    lines = [line for line in case.text.where if ":=" in line]
    if not lines:
        return None
    line, model = random.choice(lines), Model(case.text)
    word, letters, body = parse_definition(line)
    if word in model.bound_names:
        return None

    def written_out(node):
        if node.label != word:
            return node
        return Node("at", letters, (body, *node.parts)) if letters else body

    nodes = (node for tree in model.trees for node in walk(tree))
    still_needed = any(node.kind in ("primed", "iterate") and node.label[0] == word for node in nodes)
    return _rewritten(case.text if still_needed else _without(case.text, line), written_out)


def _pin(case, random):
    """A condition `name = number`, and its two sides."""
    trees = [(line, parse(line)) for line in case.text.where if ":=" not in line]
    pins = [
        (line, tree.parts[0].label, tree.parts[1])
        for line, tree in trees
        if tree.label == ("=",) and tree.parts[0].label in PARAMETERS and tree.parts[0].kind == "name"
        if all(node.kind in ("number", "negative", "/") for node in walk(tree.parts[1])) and "/0" not in line
    ]
    return random.choice(pins) if pins else None


def at_for_a_condition(case, random):
    if not (pin := _pin(case, random)):
        return None
    line, word, value = pin
    text, model = _without(case.text, line), Model(case.text)

    def placed(source):
        if ":=" in source or word not in model.free_in(parse(source), frozenset(), text.harvest):
            return source
        return f"({source}) at {word} = {show(value)}"

    return text._replace(claim=placed(text.claim), where=tuple(map(placed, text.where)))


def typing_the_value(case, random):
    pin = _pin(case, random)
    if not pin or pin[1] in Model(case.text).bound_names:
        return None
    line, word, value = pin
    return _rewritten(_without(case.text, line), lambda node: value if node == name(word) else node)


def part_of_a_range(case, random):
    ranged = [word for word, samples in case.samples.items() if len(samples) > 1]
    if not ranged:
        return None
    word = random.choice(ranged)
    part = f"{word} {random.choice(('=', '=', '=', '<=', '>='))} {random.choice(case.samples[word][:3])}"
    return case.text._replace(where=(*case.text.where, part))


def negation(case, random):
    return case.text._replace(claim=f"not ({case.text.claim})")


LAWS = (
    Law("renaming", renaming, weight=0.3),
    Law("reordering", reordering),
    Law("`and` for a comma", and_for_a_comma),
    Law("a chain for its links", links_for_a_chain),
    Law("a range for each name", own_ranges, weight=4),
    Law("writing out a definition", writing_out, weight=4),
    Law("`at` for a condition", at_for_a_condition, weight=4),
    Law("typing the value", typing_the_value, weight=2),
    Law("part of a range", part_of_a_range, {("proved", "refuted")}, weight=4),
    Law("negation", negation, {("proved", "proved")}),
)
