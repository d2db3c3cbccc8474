"""Random statements, small enough to decide at once, with names pinned where readings are apt to differ."""

from contextlib import suppress
from fractions import Fraction
from random import Random
from typing import NamedTuple

from . import reals
from .claims import Evaluator
from .grammar import PROPERTIES, RELATIONS, TOKEN
from .model import SCHEMES, Model, Text
from .reals import CannotTell, Undefined
from .truth import FALSE

PARAMETERS = ("a", "b", "n", "r")
LETTERS = ("t", "u", "v")
NUMBERS = "0 0 0 1 1 1 2 2 3 -1 -1 -2 1/2 1/2 3/2 1/3 -1/2".split()
POSITIVE = "1 1 2 2 3 4 1/2 3/2 5/2".split()
SHARES = "0 1/4 1/2 1/2 1/3".split()
HOMES = {"gamma": SHARES, "c": SHARES, "d": SHARES, "theta": [*SHARES, "1"], "T": POSITIVE, "x": POSITIVE}
MARKS = ("", "", "", "", "'", "'", "''", "^2")
PINS = (
    *["{0} = {1}"] * 5,
    *("{1} = {0}", "{0} in [{1}, {1}]", "{1} <= {0} <= {1}", "{0} >= {1} and {0} <= {1}", "{0} - ({1}) = 0"),
    *("2*{0} = 2*({1})", "not {0} != {1}"),
)
SPANS = (
    *["{0} in [{1}, {2}]"] * 4,
    *("{0} in ({1}, {2}]", "{0} in [{1}, {2})", "{1} <= {0} <= {2}", "{2} > {0} > {1}", "{0} >= {1} and {0} < {2}"),
)


class Case(NamedTuple):
    text: Text
    samples: dict  # for each name, formulas in the names before it: likely points of the conditions


def generate(seed):
    return _Writer(Random(seed)).case()


def rename(text, old, new):
    def renamed(line):
        return line and TOKEN.sub(lambda token: new if token[0] == old else token[0], line)

    return Text(renamed(text.claim), renamed(text.map), text.harvest, tuple(map(renamed, text.where)))


class _Writer:
    def __init__(self, random):
        self.random, self.pick = random, random.choice
        self.map, self.harvest = None, "none"
        self.definitions, self.defined, self.functions, self.named_claims = [], [], [], []
        self.parameters = random.sample(PARAMETERS, self.pick((1, 2, 2, 3)))
        self.homes = {word: Fraction(self.pick(HOMES.get(word, NUMBERS))) for word in (*PARAMETERS, *HOMES)}

    def chance(self, probability):
        return self.random.random() < probability

    def one_of(self, *options):
        """Each option is a weight and a function that writes it."""
        weights, writers = zip(*options, strict=True)
        return self.random.choices(writers, weights)[0]()

    def case(self):
        with_map = self.chance(0.45)
        for word in ("p", "q"):
            if self.chance(0.15):
                self.define(word)
        if with_map:
            self.write_map()
        for word in ("h", "w"):
            if self.chance(0.15):
                self.define(word)
        names = self.parameters + self.defined + (["x"] if with_map and self.chance(0.2) else [])
        if self.chance(0.05):
            self.definitions.append(f"good := {self.atom(names)}")
            self.named_claims.append("good")
        claim = self.probe(names) if self.chance(0.3) else self.claim(names, self.pick((0, 1, 1, 1, 2)))
        conditions = []
        if self.chance(0.15):
            conditions.append(self.likely_condition(names))
        self.drop_unused_definitions([claim, self.map or "", *conditions])
        samples = {}
        for word in sorted(Model(self.text(claim, conditions)).free_names()):
            condition, samples[word] = self.condition(word, [other for other in samples if other in PARAMETERS])
            conditions.append(condition)
        self.random.shuffle(conditions)
        if len(conditions) > 1 and self.chance(0.25):
            conditions.append(f"{conditions.pop()} and {conditions.pop()}")
        text = self.text(claim, conditions)
        if self.chance(0.01):
            text = rename(text, self.pick(self.parameters), self.pick(PROPERTIES))
        return Case(text, samples)

    def text(self, claim, conditions=()):
        return Text(claim, self.map, self.harvest, (*self.definitions, *conditions))

    def at_home(self, claim):
        model = Model(self.text(claim))
        return Evaluator(model), {word: home for word, home in self.homes.items() if word not in model.definitions}

    def likely_condition(self, names):
        condition = self.claim(names, self.pick((0, 0, 1)))
        evaluator, home = self.at_home(condition)
        return f"not ({condition})" if evaluator.claim_at(home) == FALSE else condition

    def probe(self, names):
        """A claim that turns on one reading: a premise that is met at home, or two spellings of one atom."""
        word = self.pick(self.parameters)
        if self.chance(0.75):
            premise = self.likely_condition(names)
            return f"({premise}) implies {word} {self.pick(('!=', '>', '<'))} {self.homes[word]}"
        atom = self.atom(names)
        link = self.pick(("iff", "implies", "and not", "or not"))
        return f"({atom}) {link} (({atom}) at {word} = {self.homes[word]})"

    def drop_unused_definitions(self, lines):
        used = set(TOKEN.findall(" ".join(lines)))
        for definition in self.definitions[::-1]:
            words = TOKEN.findall(definition)
            if words[0] in used:
                used.update(words)
            else:
                self.definitions.remove(definition)

    def condition(self, word, earlier):
        home = self.homes[word]
        if earlier and word in PARAMETERS and self.chance(0.08):
            tie = f"{self.pick(earlier)} {self.pick('+*')} {self.number()}"
            return f"{word} = {tie}", [tie]
        if self.chance(0.72):
            return self.pick(PINS).format(word, home), [str(home)]
        width = Fraction(self.pick(("1/4", "1/2", "1", "1") if word in PARAMETERS else ("1/8", "1/4")))
        low = home - width if (word in PARAMETERS and self.chance(0.3)) or (word == "theta" and home == 1) else home
        samples = [str(low + width * share) for share in (0, 1, Fraction(1, 2), Fraction(1, 17), Fraction(6, 7))]
        return self.pick(SPANS).format(word, low, low + width), samples

    def define(self, word):
        names = self.parameters + self.defined
        if self.chance(0.5):
            self.definitions.append(f"{word} := {self.formula(names, 1)}")
            self.defined.append(word)
        else:
            letter = self.letter(names)
            body = f"{self.formula([letter, letter, *names], 1)} {self.pick('+-*')} {self.pick([letter, *names])}"
            self.definitions.append(f"{word}({letter}) := {body}")
            self.functions.append(word)

    def letter(self, names):
        """Often one that is in use, so that it hides a name or reaches into a definition."""
        return self.pick(names if self.chance(0.35) else LETTERS)

    def number(self, pool=NUMBERS):
        text = self.pick(pool)
        if text in ("1/2", "3/2") and self.chance(0.3):
            return str(float(Fraction(text)))
        return text if text.isdigit() else f"({text})"

    def leaf(self, names):
        return self.pick(names) if self.chance(0.65) else self.pick(("e", "pi")) if self.chance(0.04) else self.number()

    def coefficient(self, pool=POSITIVE):
        if self.chance(0.5):
            return self.number(pool)
        word = self.pick(self.parameters + self.defined)
        self.homes[word] = Fraction(self.pick(pool))
        return word

    def write_map(self):
        size = self.coefficient

        def power():
            base = self.pick(("x", "x", f"({size()} - x)", f"(x - {size()})", f"(1 + {size()}*x)"))
            return f"{base}^{size('0 0 1 1 1 2 2 3 1/2'.split())}"

        def ratio():
            inner = self.pick(("x", "sqrt(x)", f"x^{size()}", f"({size()}*x)"))
            return self.pick(("tanh({0})/{0}", "(1 - exp(-{0}))/{0}", "log(1 + {0})/{0}", "{0}/({0} + x)")).format(
                inner
            )

        def per_head():
            return self.one_of(
                (3, lambda: f"{size()}/(1 + {self.pick(('x', power()))})"),
                (1, lambda: f"exp({size()}*(1 - x))"),
                (1, lambda: f"{size()}*(1 - x)"),
                (2, lambda: f"{size()}*{ratio()}"),
            )

        self.map = self.one_of(
            (8, lambda: f"x*{per_head()}"),
            (6, lambda: f"{size()} {self.pick('+-')} {self.number(SHARES[1:])}*{power()}"),
            (1, lambda: f"{self.pick(('min', 'max'))}({size()}*x, {size()} - x/{self.number(POSITIVE)})"),
            (1, lambda: f"{size()} - abs(x - {size()})/{self.number(POSITIVE)}"),
            (1, lambda: f"piecewise(x*{per_head()}, x {self.pick(('<', '<='))} {size()}, {size()})"),
            (1, lambda: f"{size()}*{self.pick(('sqrt(x)', 'log(1 + x)', 'realpow(x, 1/2)', 'tanh(x)'))}"),
        )
        if self.chance(0.3):
            self.harvest = self.pick(list(SCHEMES))

    def bindable(self, names):
        return names + (["gamma"] if self.harvest in ("before", "after", "seno") else [])

    def settings(self, names):
        if self.map and self.chance(0.08):
            return f"harvest = {self.pick(('none', 'before', 'after'))}"
        words = dict.fromkeys(self.pick(self.bindable(names)) for _ in range(self.pick((1, 1, 2))))

        def value(word):
            if word == "gamma":
                return self.pick(SHARES)
            return (
                self.homes[word] if word in self.homes and self.chance(0.3) else self.formula(names, self.chance(0.2))
            )

        return ", ".join(f"{word} = {value(word)}" for word in words)

    def edge(self, names):
        """An operation at, or just past, the edge of its domain, or an equilibrium that may not exist."""
        if self.map and self.chance(0.6):
            return "K"
        word = self.pick(self.parameters)
        low = self.pick(("0", "(-1)", word, f"({word} - ({self.homes[word] + self.pick((0, 0, 1))}))"))
        shape = self.pick(("{0}^{1}", "{0}^{1}", "{0}^{1}", "realpow({0}, {1})", "{1}/{0}", "log({0})", "sqrt({0})"))
        return shape.format(low, self.pick(names))

    def formula(self, names, depth):
        if depth <= 0:
            return self.leaf(names)

        def part():
            return self.formula(names, depth - self.pick((1, 1, 2)))

        def tight():
            return text if (text := part()).isalnum() else f"({text})"

        def applied(functions, argument):
            return f"{self.pick(functions)}{self.pick(MARKS)}({argument})"

        def integral():
            letter = self.letter(self.parameters)
            integrand = self.pick(("{0}*{1}", "{0}^2 + {1}", "1/({0} + {1})", "sqrt({0})", "abs({0} - {1})", "{0}^{1}"))
            ends = f"{self.leaf(names)}, {self.leaf(names)}"
            return f"integral({integrand.format(letter, self.leaf(self.parameters + self.defined))}, {letter}, {ends})"

        def piecewise():
            pieces = (f"{part()}, {self.comparison(names, depth - 1)}, " for _ in range(self.pick((1, 1, 2))))
            return f"piecewise({''.join(pieces)}{part()})"

        def derivative():
            return f"diff({self.formula(names, max(1, depth - 1))}, {self.pick(self.bindable(names))})"

        with_map = bool(self.map)
        return self.one_of(
            (4, lambda: f"{part()} {self.pick('+-*')} {part()}"),
            (2, lambda: f"{tight()}/{tight()}"),
            (4, lambda: f"{self.pick(('', '', '', '-'))}{tight()}{self.pick(('^', '^', '^', '**'))}{tight()}"),
            (1, lambda: f"realpow({part()}, {part()})"),
            (3, lambda: f"{self.pick(('sqrt', 'log', 'abs', 'sqrt', 'ln', 'abs'))}({part()})"),
            (1, lambda: f"{self.pick(('exp', 'sin', 'cos', 'tanh', 'exprel'))}({part()})"),
            (1.5, lambda: f"{self.pick(('min', 'max'))}({', '.join(part() for _ in range(self.pick((2, 2, 3))))})"),
            (4, lambda: self.edge(names)),
            (1.5, piecewise),
            (0.5, integral),
            (2, derivative),
            (2, lambda: f"({self.formula(names, max(1, depth - 1))} at {self.settings(names)})"),
            (10 * bool(self.functions), lambda: applied(self.functions, part())),
            (12 * with_map, lambda: applied("fFFg", part())),
            (6 * with_map, lambda: f"{self.pick('fFg')}(0)"),
            (8 * with_map, lambda: self.pick(("K", "K", "xstar"))),
        )

    def value_at_home(self, formula):
        with suppress(Undefined, CannotTell, KeyError):  # a bound letter has no home
            evaluator, home = self.at_home("0 = 0")
            low, high = reals.ends(evaluator.number(formula, home))
            if low is not None and high is not None and abs(low) < 1000:
                return low.limit_denominator(1000 if low == high else 4)
        return None

    def comparison(self, names, depth):
        def side():
            return self.formula(names, depth - self.pick((0, 1, 1)))

        def order():
            return self.pick(("<", "<=", "<", "<=", ">", ">="))

        return self.one_of(
            (4, lambda: f"{self.formula(names, depth)} {self.pick(RELATIONS)} {self.leaf(names)}"),
            (2, lambda: f"{side()} {order()} {side()} {order()} {side()}"),
            (3, lambda: f"{self.leaf(names)} {order()} {self.leaf(names)} {order()} {self.edge(names)}"),
        )

    def atom(self, names):
        depth = self.pick((1, 1, 1, 2))

        def close_call():
            formula = self.formula(names, depth)
            value = self.value_at_home(formula)
            value = Fraction(self.pick(NUMBERS)) if value is None else value
            if value and self.chance(0.25):
                digits = self.pick((1, 2))
                return f"{formula} ~= {float(value) + self.pick((0, 0, -1, 1)) / 10**digits:.{digits}f}"
            return f"{formula} {self.pick((*RELATIONS, '='))} {value}"

        def membership():
            ends = self.pick(("[{}, {}]", "({}, {})", "[{}, {})", "({}, {}]", "({}, inf)", "(-inf, {}]"))
            return f"{self.formula(names, depth - 1)} in {ends.format(self.leaf(names), self.formula(names, depth))}"

        def dynamics():
            common = ("stable", "stable", "stable", "unstable", "compensatory", "compensatory", "extinction")
            rare = ("globally_stable", "cycle(1)", "attracts_below(1)", "hydra" if self.harvest != "none" else "stable")
            return self.pick(rare if self.chance(0.1) else common)

        return self.one_of(
            (4, close_call),
            (4, lambda: self.comparison(names, depth)),
            (1, membership),
            (6 * bool(self.map), dynamics),
            (9 * bool(self.named_claims), lambda: self.pick(self.named_claims)),
        )

    def range(self, names):
        low = Fraction(self.pick(NUMBERS))
        high = low + Fraction(self.pick(("1/2", "1", "2")))
        return self.one_of(
            (5, lambda: f"in {self.pick('[[[(')}{low}, {high}{self.pick(']]])')}"),
            (2, lambda: f"in [{low}, {low}]"),
            (1, lambda: f"{self.pick(('>', '>=', '<'))} {low}"),
            (1 * bool(names), lambda: f"in [{low}, {self.pick(names)}]"),
            (0.5 * bool(names), lambda: f"in [{low}, {self.pick(('sqrt', 'log'))}({self.pick(names)})]"),
        )

    def quantified(self, names):
        letters = list(dict.fromkeys(self.letter(names) for _ in range(self.pick((1, 1, 2)))))
        outside = [word for word in self.parameters if word not in letters]
        binders = [
            letter
            if letter != letters[-1] and self.chance(0.6)
            else f"{letter} {self.range(outside + letters[:place])}"
            for place, letter in enumerate(letters)
        ]
        kind = self.pick(("forall", "forall", "exists", "exists", "exists!" if len(letters) == 1 else "forall"))
        plain = f"{self.pick((' + ', '*')).join(letters)} {self.pick(RELATIONS)} {self.leaf(names)}"
        body = plain if self.chance(0.4) else self.claim(names + letters * 2, self.chance(0.2))
        return f"{kind} {', '.join(binders)}: {body}"

    def claim(self, names, depth):
        if depth <= 0:
            return self.atom(names)

        def part():
            text = self.claim(names, depth - 1)
            return text if self.chance(0.3) and ":" not in text else f"({text})"

        def plain():
            return f"{self.leaf(names)} {self.pick(RELATIONS)} {self.number()}"

        return self.one_of(
            (3, lambda: f"not {part()}"),
            (3, lambda: f"{part()} implies {plain()}"),
            (3, lambda: f"{part()} {self.pick(('and', 'or', 'implies', 'iff'))} {part()}"),
            (2, lambda: f"{self.pick(('', 'not '))}({self.claim(names, depth - 1)}) at {self.settings(names)}"),
            (3, lambda: self.quantified(names)),
        )
