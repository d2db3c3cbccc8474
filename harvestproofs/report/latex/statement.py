"""A statement's model, conditions and claim in words and formulas, as the user wrote them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from ...kernel.facts import Facts, linear
from ...kernel.formulas import And, Sign, conj, free_names
from ...kernel.statement import Statement
from ...kernel.syntax import Node, parse
from ...kernel.vocabulary import CONSTANTS, harvested
from .escaping import escape
from .notation import call, node, subtrees
from .page import capitalised, display, joined, math
from .typesetting import ranged_names, typeset

_SCHEMES = {
    "before": r"A share $\gamma$ is harvested before reproduction",
    "after": r"A share $\gamma$ is harvested after reproduction",
    "seno": r"A share $\gamma$ is harvested at time $\theta$ of the season",
    "quota": r"A quota $d$ is harvested at time $\theta$ of the season",
    "limiter-before": "The population is cut back to $T$ before reproduction",
    "limiter-after": "The population is cut back to $T$ after reproduction",
    "target-before": "Before reproduction, the population is moved a share $c$ of the way to a target $T$",
    "target-after": "After reproduction, the population is moved a share $c$ of the way to a target $T$",
}
# <K> is the largest positive equilibrium, and <1> the property's argument.
_PROPERTIES = {
    "compensatory": "$f$ is compensatory ($g$ has $g' < 0$, $g(0) > 1$ and a limit below~1)",
    "negative_schwarzian": "$F$ has a negative Schwarzian derivative ($2F'F''' - 3(F'')^2 < 0$ for all $x > 0$)",
    "unimodal": "<1> rises strictly to one maximum and then falls strictly",
    "stable": "<K> exists and is locally asymptotically stable",
    "unstable": "<K> exists and is not locally asymptotically stable",
    "globally_stable": "<K> exists, is stable and attracts every $x > 0$",
    "attracts_below": "<K> exists, is stable and attracts every positive $x$ below <1>",
    "attracts_between": "<K> exists, is stable and attracts every $x$ between <1> and <2>",
    "permanent": "$F$ is permanent (one compact interval of positive sizes finally holds every positive orbit)",
    "extinction": r"every orbit of $F$ that starts at $x \ge 0$ tends to~0",
    "bistable": "$F$ is bistable (0 attracts a neighbourhood, and some interval of positive sizes is invariant)",
    "essential_extinction": "$F$ has a positive equilibrium, yet almost every orbit tends to~0",
    "hydra": "<K> exists, is stable and has a positive derivative in the strength of the harvest",
    "cycle": "$F$ has an attracting cycle of least period <1> through a positive point",
    "chaotic": "$F$ has positive topological entropy",
}
# By the word and its number of arguments.
_ABOUT_POINTS = {
    ("stable", 1): "<1> is a locally asymptotically stable equilibrium of $F$",
    ("attracts", 1): "<1> is a stable positive equilibrium of $F$ that attracts every $x > 0$",
    ("attracts", 2): "<1> is a stable positive equilibrium of $F$ that attracts every positive $x$ below <2>",
    ("continuous", 2): "<1> is continuous at <2>",
    ("smooth", 2): "<1> is smooth at <2>",
}
_LOGIC = ("and", "or", "implies", "iff", "not", "forall", "exists", "exists!")


def nodes_of(statement: Statement) -> Iterator[Node]:
    pending = [statement.claim, *statement.conditions, *(body for _, body in statement.definitions.values())]
    while pending:
        yield (current := pending.pop())
        pending += current.children


def words_of(statement: Statement) -> set[str]:
    return {part.words[0] for part in nodes_of(statement) if part.kind in ("name", "call")}


def definitions_of(statement: Statement) -> list[Node]:
    heads = {
        key: call(key[0], *(node("name", [letter]) for letter in letters)) if key[1] else node("name", key[:1])
        for key, (letters, _) in statement.definitions.items()
    }
    return [node("define", (), heads[key], body) for key, (_, body) in statement.definitions.items()]


def shorthands(statement: Statement) -> list[tuple[Node, Node]]:
    """(p(x), formula) for each long formula in one variable that the statement repeats, as a list of roots does."""
    sides = [side for part in nodes_of(statement) if part.kind == "chain" for side in part.children if side.children]
    counts, taken = Counter(typeset(side).tex for side in sides), words_of(statement) | statement.parameters
    free = [name for name in ("p", "q", "u", "v") if name not in taken]
    found = []
    for side in sides:
        inner = list(subtrees(side))
        names = {part.words[0] for part in inner if part.kind == "name"}
        is_plain = all(part.kind in ("number", "name", "sum", "product", "power", "minus") for part in inner)
        if free and is_plain and len(names) == 1 and typeset(side).width > 24 and counts.pop(typeset(side).tex, 0) >= 3:
            if not names & {*CONSTANTS, "K", "xstar", *(name for name, _ in statement.definitions)}:
                found.append((call(free.pop(0), node("name", [*names])), side))
    return found


def _map_equations(statement: Statement) -> list[Node]:
    if statement.map is None:
        return []
    formula = harvested(statement.scope.harvest)
    return [node("chain", "=", parse("f(x)"), statement.map), node("chain", "=", parse("F(x)"), formula)]


def equilibrium_symbol(statement: Statement) -> str:
    return "$K$" if statement.k_is_equilibrium and "xstar" not in words_of(statement) else "$x^*$"


def mathjax(statement: Statement) -> str:
    """One formula, without delimiters, with a row for the model, the conditions and the claim."""
    rows = [typeset(part).tex for part in (*_map_equations(statement), *definitions_of(statement))]
    rows += [rf"{typeset(name).tex}\ \text{{is an arbitrary function}}" for name in sorted(statement.symbols)]
    if statement.conditions:
        rows.append(r"\text{for }" + r",\; ".join(typeset(part).tex for part in statement.conditions) + r"\colon")
    rows.append(typeset(statement.claim).tex)
    return r"\begin{array}{l}" + r" \\ ".join(rf"\displaystyle {row}" for row in rows) + r"\end{array}"


def model_paragraph(statement: Statement) -> str:
    """The same for any claim about the same model."""
    if statement.map is None:
        return ""
    growth, formula = map(display, _map_equations(statement))
    if statement.scope.harvest == "none":
        both = math(node("chain", "==", parse("F(x)"), parse("f(x)"), statement.map))
        return f"We study $x_{{n+1}} = F(x_n)$, where {both}."
    scheme = _SCHEMES.get(statement.scope.harvest, "The population is harvested")
    return f"Without harvest, the population follows {growth}. {scheme}, so $x_{{n+1}} = F(x_n)$ with {formula}."


def _about_points(part: Node, statement: Statement) -> str | None:
    if part.kind != "call" or (part.words[0], True) in statement.definitions:
        return None
    return _ABOUT_POINTS.get((part.words[0], len(part.children)))


def _is_claim(part: Node, statement: Statement) -> bool:
    if part.kind == "at":
        return _is_claim(part.children[0], statement)
    if _about_points(part, statement):
        return True
    return part.kind in (*_LOGIC, "chain") or (part.kind in ("name", "call") and part.words[0] in _PROPERTIES)


def notation_paragraph(statement: Statement) -> str:
    words, items = words_of(statement), []
    if statement.map is not None:
        if words & {"g", "compensatory"} and "g" not in statement.symbols:
            items.append("$g(x) = f(x)/x$")
        with_k = {name for name, text in _PROPERTIES.items() if "<K>" in text} | {"xstar"}
        if ("name", ("stable",)) not in (part[:2] for part in nodes_of(statement)):
            with_k.remove("stable")  # stable(k) names its own equilibrium
        if words & with_k or ("K" in words and statement.k_is_equilibrium):
            both = "$K$ or " * ({"K", "xstar"} <= words and statement.k_is_equilibrium)
            items.append(f"{both}{equilibrium_symbol(statement)} for the largest positive equilibrium of $F$")
    source = str(statement.text)
    items += [r"$\operatorname{exprel}(u) = (e^u - 1)/u$, continued by 1 at $u = 0$"] * ("exprel" in source)
    items += [r"$\operatorname{realpow}(a, b) = a^b$, taken only for $a > 0$, or $a = 0 < b$"] * ("realpow" in source)
    lambert = {"W_0", "W_m1"} & statement.newer_functions if re.search(r"W_(0|m1)'*\(", source) else ()
    items += ["$W_0$ and $W_{-1}$ for the upper and the lower real branch of Lambert's function"] * bool(lambert)
    items += [r"$\varphi$ for an arbitrary smooth function"] * ("unknown" in words)
    items += [r"$a \approx b$ if the decimal $b$ is $a$ rounded or cut off"] * ("~=" in source)
    items += [math(part) for part in definitions_of(statement) if not _is_claim(part.children[1], statement)]
    items += [math(node("define", (), *pair)) for pair in shorthands(statement)]
    return f"Write {joined(items)}." if items else ""


class Wording:
    def __init__(self, statement: Statement) -> None:
        self.statement, self.equilibrium = statement, equilibrium_symbol(statement)
        self.short = {typeset(formula).tex: head for head, formula in shorthands(statement)}

    def conditions(self, nodes: Sequence[Node] | None = None) -> str:
        parts = self._essential() if nodes is None else nodes
        if nodes is None and len(parts) > 1 and any(part.kind in (*_LOGIC, "at") for part in parts):
            *first, last = [self.clause(part) for part in parts]
            return f"{'; '.join(first)}; and {last}"
        return joined([self.clause(part, nodes is not None) for part in parts])

    def _essential(self) -> list[Node]:
        """The conditions without any plain range that the others imply, such as a default beside a narrower one."""
        statement, kept = self.statement, list(self.statement.conditions)
        ranges = {}
        for part in [part for part in kept if part.kind == "chain" and "=" not in part.words]:
            meaning = statement.read([part], True, True)
            if all(
                isinstance(p, Sign) and linear(p.term)
                for p in (meaning.parts if isinstance(meaning, And) else [meaning])
            ):
                ranges[id(part)] = meaning
        for part in [part for part in reversed(kept) if id(part) in ranges]:
            meaning = ranges.pop(id(part))
            is_about_names = any(side.kind == "name" for side in part.children)
            if is_about_names and Facts().assume(conj(*ranges.values())).evident(meaning):
                kept = [other for other in kept if other is not part]
            else:
                ranges[id(part)] = meaning
        return kept

    def functions(self) -> str:
        """A sentence to open with, if there are arbitrary functions."""
        names = [math(name) for name in sorted(self.statement.symbols)]
        kind = "a real function" if len(names) == 1 else "real functions"
        return f"Let {joined(names)} be {kind}, not necessarily defined everywhere. " if names else ""

    def proposition(self) -> str:
        return self.functions() + self.assertion()

    def assertion(self) -> str:
        claim = self.clause(self.statement.claim)
        names = self.statement.names()
        limited = free_names(self.statement.proof_goal()[0])
        unlimited = [math(name) for name in names if name not in limited]
        scope = f"for all real {joined(unlimited)}, " if unlimited else ""
        parts = self.statement.claim.children
        if self.statement.claim.kind == "and" and len(parts) > 2 and any(part.kind in _LOGIC for part in parts):
            items = [rf"\hpstep{{1}}{{}}({i}) {self.clause(part)}" for i, part in enumerate(parts, 1)]
            claim = "all of the following hold:\n" + ";\n".join(items)
        if not self.conditions():
            return capitalised(f"{scope or 'we have ' * (not claim[0].isalpha())}{claim}.")
        return f"Suppose that {self.conditions()}. Then{', ' if scope else ' '}{scope}{claim}."

    def clause(self, part: Node, nested: bool = False) -> str:
        if part.kind in _LOGIC:
            text = self._compound(part)
            return f"({text})" if nested and part.kind != "not" else text
        if part.kind == "at":
            changes = [
                f"the scheme ``{escape('-'.join(n.words[0] for n in value.children or [value]))}''"
                if name == "harvest"
                else math(node("chain", "=", node("name", [name]), value))
                for name, value in zip(part.words, part.children[1:], strict=True)
            ]
            text = f"with {joined(changes)}, {self.clause(part.children[0])}"
            return f"({text})" if nested else text
        if sentence := _about_points(part, self.statement):
            return re.sub(r"<([12])>", lambda place: math(part.children[int(place[1]) - 1]), sentence)
        is_defined = part.kind == "name" and (part.words[0], False) in self.statement.definitions
        if part.kind in ("name", "call") and part.words[0] in _PROPERTIES and not is_defined:
            text, arguments = _PROPERTIES[part.words[0]], [*map(math, part.children)] or ["$f$"]
            if part.words[0] == "hydra" and part.children:
                text += ", <1>"
            return text.replace("<K>", self.equilibrium).replace("<1>", arguments[0]).replace("<2>", arguments[-1])
        if is_defined:
            return self.clause(self.statement.definitions[part.words[0], False][1], nested)
        if self.short and part.kind == "chain":
            part = part._replace(children=tuple(self.short.get(typeset(side).tex, side) for side in part.children))
        return math(part)

    def _compound(self, part: Node) -> str:
        *first, last = part.children
        match part.kind:
            case "not":
                return f"it is false that {self.clause(last, True)}"
            case "and" | "or":
                clauses = [self.clause(child, True) for child in part.children]
                return joined(clauses, part.kind)
            case "iff":
                return f"{self.clause(first[0], True)} if and only if {self.clause(last, True)}"
            case "implies":
                premises = " and ".join(self.clause(child, child.kind != "and") for child in first)
                return f"if {premises}, then {self.clause(last)}"
        names = joined([math(name) for name in part.words])
        if ranged_names(part) == set(part.words) and all(len(r.children) == 2 for r in first):
            subject = self.conditions(first)
        else:
            subject = names + (f" with {self.conditions(first)}" if first else "")
        if part.kind == "forall":
            return f"for all {subject}, {self.clause(last)}"
        amount = "is exactly one" if part.kind == "exists!" else "is" if len(part.words) == 1 else "are"
        return f"there {amount} {subject} such that {self.clause(last)}"
