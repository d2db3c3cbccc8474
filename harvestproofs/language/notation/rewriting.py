"""Makes every bracket round, and writes out each product."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NoReturn

from ...kernel.errors import InputError
from ...kernel.syntax import COMPARISONS, KEYWORDS
from ...kernel.vocabulary import FUNCTIONS, PROPERTIES
from ..naming import QUANTIFIERS
from ..spelling import suggestion
from .doubts import Doubts
from .exponents import ends_open_exponent, ends_round_exponent_of_e
from .fusing import check_equation_numbers, check_fusing
from .numerals import decimal_commas, refuse_decimal_comma
from .symbols import CLOSING, GREEK, OPENING, Generated, Lexeme, at, partners
from .vocabulary import PROSE, is_function_word, may_be_function, missing_function

_WITHOUT_COMMAS = {"group", "f", "g", "F", *FUNCTIONS} - {"piecewise", "diff", "integral", "realpow"}


@dataclass
class _Level:
    """One depth of brackets."""

    opener: str
    purpose: str  # group, interval, or the name of the function called
    directed: bool = False  # it was opened by \left|, so only \right| closes it
    assigned: str = ""  # the name before it, in `r = [`
    commas: list[int] = field(default_factory=list)
    dividing: bool = False  # the factor being read follows a slash
    after_bar: list[Lexeme] = field(default_factory=list)  # what follows each plain bar that was taken to close


class Rewriter:
    """`functions` take an argument in brackets; `variables` are the names that are surely not functions.

    `given` are those of them that a condition or a quantifier speaks of.
    """

    def __init__(
        self,
        text: str,
        lexemes: list[Lexeme],
        functions: Collection[str],
        variables: Collection[str],
        given: Collection[str],
        doubts: Doubts,
    ) -> None:
        self.text, self.variables, self.given, self.doubts = text, variables, given, doubts
        self.functions = {*FUNCTIONS, *PROPERTIES, *functions}
        self.lexemes = self.with_plain_iterates(lexemes)
        self.partners = partners(self.lexemes)
        self.index = 0
        self.strict: list[Lexeme] = []
        self.levels = [_Level("", "group")]

    def fail(self, message: str, lexeme: Lexeme) -> NoReturn:
        raise InputError(message, self.text, lexeme.position)

    def doubt(self, reading: str, advice: str, lexeme: Lexeme) -> None:
        if not isinstance(self.text, Generated):
            self.doubts.doubt(reading, advice, self.text, lexeme.position)

    def back(self, steps: int) -> Lexeme:
        return at(self.strict, len(self.strict) - steps)

    def ahead(self, steps: int) -> Lexeme:
        return at(self.lexemes, self.index + steps)

    @property
    def after_operand(self) -> bool:
        return self.back(1).ends_operand

    def with_plain_iterates(self, lexemes: list[Lexeme]) -> list[Lexeme]:
        """F^{2}(x) is F^2(x). F^(2)(x) may be a derivative, and F^{-1}(x) an inverse."""
        closing, braces = partners(lexemes), set()
        for index, name in enumerate(lexemes):
            if name.text in self.functions and at(lexemes, index + 1).text == "^":
                start = index + 2 + (at(lexemes, index + 2).text == "-")
                end = closing.get(start, start)
                power = [lexeme.text for lexeme in lexemes[index + 2 : end + 1]]
                if at(lexemes, end + 1).text not in ("(", "'") or "".join(power).isdigit():
                    continue
                if len(power) == 3 and power[0] == "{" and power[1].isdigit():
                    braces |= {start, end}
                else:
                    word = name.text
                    if "".join(power).strip("{}()") == "-1":
                        inverse = f"for the inverse at u use a name v with a range and the condition {word}(v) = u"
                        self.fail(f"ambiguous: write 1/{word}(u) for the reciprocal; {inverse}", name)
                    others = f", {word}^2(x) for an iterate and {word}''(x) for a derivative" * (word not in FUNCTIONS)
                    self.fail(f"{word} is a function: write {word}(x)^2 for a power{others}", name)
        return [lexeme for index, lexeme in enumerate(lexemes) if index not in braces]

    def run(self) -> list[Lexeme]:
        quantifiers = [lexeme for lexeme in self.lexemes if lexeme.text in QUANTIFIERS]
        if len(quantifiers) > sum(lexeme.text == ":" for lexeme in self.lexemes):
            example = f"{quantifiers[0].text} x > 0: A"
            self.fail(f"a quantifier stands before its claim, and a colon ends its range: `{example}`", quantifiers[0])
        if not isinstance(self.text, Generated):
            check_equation_numbers(self.text, self.lexemes, self.functions, self.doubts)
        for index, lexeme in enumerate(self.lexemes):
            self.index = index
            if lexeme.text in CLOSING:
                self.close(lexeme)
            elif lexeme.text in OPENING:
                self.open(lexeme)
            elif lexeme.text == "|":
                self.bar(lexeme)
            elif lexeme.kind == "indexed":
                self.fail("a time index belongs in a map such as N_{t+1} = N_t*exp(r*(1 - N_t)), with no delay", lexeme)
            elif lexeme.kind != "symbol":
                self.operand(lexeme)
            else:
                self.operator(lexeme)
        if self.levels[-1].opener == "|":
            self.fail("a bar is not closed; write abs(...) where one absolute value is inside another", self.back(1))
        refuse_decimal_comma(self.text, self.levels[0].commas)
        if not isinstance(self.text, Generated):
            check_fusing(self.text, self.lexemes, self.functions, self.variables, self.doubts)
        return self.strict

    def bar(self, lexeme: Lexeme) -> None:
        level, directed = self.levels[-1], lexeme.origin in ("left", "right")
        plainly_closes = level.opener == "|" and self.after_operand and not level.directed
        if lexeme.origin == "right" or (plainly_closes and not directed):
            self.close(lexeme)
            self.levels[-1].after_bar += [] if directed else [self.ahead(1)]
            return
        # Could this bar close, and an earlier one open? Not in |x| - 2|y|, where |-2| would be a strange factor.
        signed = self.ahead(1).text in ("-", "+")
        if self.after_operand and not directed and any(signed or after.starts_operand for after in level.after_bar):
            advice = "which bars belong together? Write abs(...)"
            self.doubt("each bar is read as closing wherever it can", advice, lexeme)
        self.operand(lexeme._replace(kind="name", text="abs", origin=""))
        self.strict.append(Lexeme("symbol", "(", lexeme.position))
        self.levels.append(_Level("|", "abs", directed))

    def operator(self, lexeme: Lexeme) -> None:
        level, word, last = self.levels[-1], lexeme.text, self.back(1)
        if word == ",":
            level.commas.append(lexeme.position)
        if word == "'" and self.ahead(1).text not in ("'", "(", "[", "{", "^") or (word, last.text) == ("'", ")"):
            self.fail("a prime stands between a function and its argument, as in h'(u); or write diff(A, name)", lexeme)
        if word == "->":
            self.fail("an arrow only heads a map, as in N -> r*N; elsewhere write `implies`", lexeme)
        if level.opener == "|" and lexeme.compares:
            self.fail("a bar is not closed: write `or` between two claims, and abs(...) for an absolute value", lexeme)
        if word == "<" and self.ahead(1).text == "-" and not self.ahead(1).spaced and self.ahead(2).spaced:
            self.doubt("`<-` is read as `< -`", "write = to give a value, or `< -` before a negative number", lexeme)
        if word == "~=" and self.text[lexeme.position] == "~" and self.whole_number_follows():
            advice = "write != for unequal; for `roughly` write \\approx, or give the number a decimal place"
            self.doubt("~= is read as `roughly equal`", advice, lexeme)
        if last.text == "=" and word in ("<", ">"):
            self.fail(f"write {word}= for a comparison, or `implies`", last)
        if word == "*" and "^" in (last.text, self.back(2).text * (last.text == "(")):
            self.fail("a star is no part of a name; the largest equilibrium is xstar", lexeme)
        if word == "*" and last.kind == "name" and not lexeme.spaced:
            self.check_star(last, lexeme)
        if word == "/" and (self.back(2).text, last.text) == ("^", "1") and not (last.raised or lexeme.spaced):
            self.doubt("x^1/n is read as x/n", "for a root write x^(1/n)", lexeme)
        if word == "/" and not (last.raised or lexeme.spaced) and self.ahead(1).kind in ("number", "name"):
            self.check_divided_exponent(lexeme)
        bare = (self.back(4).text, self.back(3).text, self.back(2).text) == ("e", "^", "-") and last.text != ")"
        if word in ("*", "/") and bare and not last.raised and (word == "*" or lexeme.spaced):
            self.doubts.note(f"in e^-{last.text}{word}... the exponent is read as -{last.text} alone")
        if word == "/":
            self.check_open_exponent(lexeme)
        if word == "^" and last.origin == "root" and self.back(2).kind == "name":
            self.doubt("√x^n is read as sqrt(x)^n", "put brackets around what is under the root", lexeme)
        if word not in ("^", "'") and (self.after_operand or word not in ("-", "+")):
            level.dividing = word == "/"
        if word in COMPARISONS or word in KEYWORDS or word == ",":
            level.after_bar = []
        self.strict.append(lexeme)

    def check_star(self, name: Lexeme, star: Lexeme) -> None:
        """A star that touches a name may mark the equilibrium."""
        after, typed = self.ahead(1), self.text[star.position : star.position + 1]
        signed, reading = after.text in ("-", "+"), f"the star after {name.text} is read as a product"
        of_the_state = name.text in ("x", "N") and typed in ("*", "∗")
        if signed and after.spaced and self.ahead(2).spaced:
            self.doubt(reading, "write xstar for the equilibrium, or put the signed factor in brackets", star)
        elif (typed == "∗" and after.spaced) or (of_the_state and (after.spaced or signed)):
            self.doubts.note(f"{reading}; the equilibrium is xstar")

    def check_divided_exponent(self, slash: Lexeme) -> None:
        power, divisor = self.back(1).text, self.ahead(1).text
        if (self.back(3).text, self.back(2).text) == ("^", "-"):
            advice = f"write ^(-{power}/{divisor}) or ^(-{power})/{divisor}"
            self.doubt(f"in ^-{power}/{divisor} the exponent is read as -{power} alone", advice, slash)
        elif (self.back(3).text, self.back(2).text) == ("e", "^") and self.back(1).kind == "name":
            self.doubts.note(f"in e^{power}/{divisor} the exponent is read as {power} alone")

    def check_open_exponent(self, following: Lexeme) -> None:
        if ends_open_exponent(self.strict):
            advice = "put brackets around the whole exponent, with its minus sign"
            self.doubt("an exponent that begins with a minus sign ends after its first factor", advice, following)

    def check_iterate(self, name: Lexeme, times: str) -> None:
        """F^2(x) is an iterate by custom, and tan^2(x) a square."""
        word = name.text
        if word in (*FUNCTIONS, "f", "F") or times == "1" or isinstance(self.text, Generated):
            return
        reading = f"{word}^{times}(...) is read as an iterate, not as the power {word}(...)^{times}"
        if is_function_word(word) or may_be_function(word):
            self.doubt(reading, f"write {word}(x)^{times} for a power, and {word}({word}(x)) for an iterate", name)
        else:
            self.doubts.note(reading)

    def whole_number_follows(self) -> bool:
        return self.ahead(1 + (self.ahead(1).text in ("-", "+"))).text.isdigit()

    def operand(self, lexeme: Lexeme) -> None:
        if self.back(1).text == "sqrt" and self.back(1).origin == "root":
            if lexeme.text in self.functions:
                self.fail("put brackets around what is under the root", lexeme)
            opening = Lexeme("symbol", "(", lexeme.position)
            self.strict += [opening, lexeme._replace(spaced=False), opening._replace(text=")", origin="root")]
            return
        self.strict.append(self.multiplied(lexeme) if self.after_operand else lexeme)

    def open(self, lexeme: Lexeme) -> None:
        purpose = "interval" if self.back(1).text == "in" else self.callee() or "group"
        if purpose == "interval" and lexeme.text == "{":
            self.fail("a range is an interval, such as [0, 1]; for single values write `a = 0 or a = 1`", lexeme)
        if purpose == self.back(3).text and self.back(2).text == "^":
            self.check_iterate(self.back(3), self.back(1).text)
        if purpose == "group" and self.after_operand:
            in_exponent = self.back(2).text == "^" and not isinstance(self.text, Generated)
            if self.back(1).kind == "name" and not in_exponent and lexeme.origin != "made":
                self.check_factor_before_bracket(self.back(1))
            lexeme = self.multiplied(lexeme)
        elif purpose != "group" and lexeme.origin == "made" and self.back(1).origin != "made":
            after = at(self.lexemes, self.partners[self.index] + 1)
            if after.starts_operand or after.text == "^":
                self.fail(f"ambiguous: put brackets around the argument of {purpose}", lexeme)
        assigned = self.back(1).text in ("=", ":=") and self.back(2).kind == "name"
        self.levels.append(_Level(lexeme.text, purpose, assigned=self.back(2).text * assigned))
        self.strict.append(lexeme if purpose == "interval" else lexeme._replace(text="("))

    def close(self, lexeme: Lexeme) -> None:
        if len(self.levels) == 1:
            self.fail("this bracket was never opened", lexeme)
        level = self.levels.pop()
        if level.assigned and len(level.commas) == 1:
            self.fail(f"a range takes `in`, not =: write `{level.assigned} in [a, b]`; decimals have a point", lexeme)
        if level.purpose == "interval":
            too_many = len(level.commas) > 1
        elif level.purpose in ("min", "max"):
            too_many = any(self.text[comma + 1 : comma + 2].isspace() for comma in level.commas)
            if len(level.commas) > 1 and decimal_commas(self.text, level.commas):
                self.doubts.note(f"each comma in {level.purpose}(...) separates two arguments; none is a decimal comma")
        else:
            too_many = level.purpose in _WITHOUT_COMMAS
        refuse_decimal_comma(self.text, level.commas if too_many else [])
        if level.purpose != "interval":
            if level.opener + lexeme.text not in ("()", "[]", "{}", "||"):
                self.fail(f"this bracket does not match {level.opener!r}", lexeme)
            lexeme = lexeme._replace(text=")")
        self.strict.append(lexeme)

    def callee(self) -> str | None:
        """The function whose argument begins here: `F(`, `F''(` or `F^2(`."""
        steps = 1
        while self.back(steps).text == "'":
            steps += 1
        primed = steps > 1
        if self.back(steps).text.isdigit() and self.back(steps + 1).text == "^":
            steps += 2
        name = self.back(steps)
        return name.text if name.kind == "name" and (primed or name.text in self.functions) else None

    def check_factor_before_bracket(self, name: Lexeme) -> None:
        """r(1 - x) is a product. h(x), W(1 - a) and h(2x) look like calls."""
        word, lone_argument, known = name.text, self.ahead(2).text == ")", name.text in self.variables
        if word in ("f", "g", "F") and (lone_argument or isinstance(self.text, Generated)):
            advice = "; for an arbitrary g take the map `any`" * (word == "g")
            self.fail(f"{word}(...) needs a map, and cannot stand in one{advice}", name)
        called = self.holds_an_argument() or (_is_long(word) and not self.ahead(0).spaced)
        if (is_function_word(word) and (lone_argument or word not in self.given)) or (
            may_be_function(word) and not known and called
        ):
            self.fail(missing_function(word), name)
        advice = f"for a product put * between the factors, or define it: {word}(y) := ..."
        advice += f", or declare it: function {word}"
        if (_is_long(word) and not self.ahead(0).spaced) or lone_argument or isinstance(self.text, Generated):
            nearest = suggestion(word, self.functions) if len(word) > 2 else ""
            self.fail(f"unknown function {word}{nearest or f'; {advice}'}", name)
        reading = f"{word}(...) is read as the product {word}*(...)"
        if self.holds_an_index():
            index = "a variable has no index: name it as x_1, and write F(x) for the next state"
            self.doubt(f"{word}[...] is read as a product", f"{index}; for a product write {word}*(...)", name)
        elif is_function_word(word):
            self.doubt(reading, f"{word} looks like a function; for a product write {word}*(...)", name)
        elif may_be_function(word) and not known:
            self.doubt(reading, f"{missing_function(word)}; for a product write {word}*(...)", name)
        elif not known and (word in ("f", "g", "F") or self.holds_an_argument()):
            self.doubt(reading, f"{word} is no known function; {advice}", name)
        elif not known or may_be_function(word):
            self.doubts.note(reading)

    def holds_an_index(self) -> bool:
        """As in x[1], x[[k]] and x[n + 1], but not r[1 - x]."""
        end = self.partners.get(self.index, self.index)
        inside = " ".join(lexeme.text for lexeme in self.lexemes[self.index : min(end + 1, self.index + 8)])
        return bool(re.fullmatch(r"(\[ )+(\w+|[ijkmnt] [-+] \d+)( \])+", inside))

    def holds_an_argument(self) -> bool:
        """Would the bracket that opens here be needless in a product?"""
        end = self.partners.get(self.index, self.index)
        place = self.index + 1
        while place < end and self.lexemes[place].text not in ("+", "-", "/"):
            place = self.partners.get(place, place) + 1
        return place >= end and at(self.lexemes, end + 1).text != "^"

    def multiplied(self, lexeme: Lexeme) -> Lexeme:
        """Writes the * before a factor that follows another."""
        last = self.back(1)
        self.check_words(last, lexeme)
        if lexeme.kind == "number" or (lexeme.raised and last.kind == "number"):
            self.fail("an operator is missing before this number: * for a product, ^ for a power", lexeme)
        if self.levels[-1].dividing:
            self.fail("ambiguous: is this factor above or below the line? Write (1/2)*x or 1/(2*x)", lexeme)
        if last.origin == "root" and not lexeme.spaced:
            self.fail("ambiguous: put brackets around what is under the root", lexeme)
        self.check_exponent(lexeme)
        if (
            not lexeme.spaced
            and ends_round_exponent_of_e(self.strict)
            and last.origin != "made"
            and self.text[last.position] == ")"
        ):
            self.doubts.note("a factor after e^(...) is not in the exponent")
        self.check_open_exponent(lexeme)
        self.strict.append(Lexeme("symbol", "*", lexeme.position))
        return lexeme._replace(spaced=False)

    def check_words(self, last: Lexeme, factor: Lexeme) -> None:
        if last.text in FUNCTIONS:
            self.fail(f"{last.text} is a function: write {last.text}(...)", last)
        if last.text in PROPERTIES or factor.text in PROPERTIES:
            self.fail("expected `and`, `or` or brackets here", factor)
        for word in (last, factor):
            if word.text.lower() in PROSE and not (word is last and word.text in self.variables):
                advice = "write `and`, `implies` or `forall x > 0: ...`, or put * beside a variable of this name"
                if word.text not in self.given:
                    self.fail(f"`{word.text}` is not a word of the language; {advice}", word)
                self.doubt(f"`{word.text}` is read as a variable in a product", advice, word)
        if last.kind != "name" or last.text in self.variables:
            return
        if last.text in self.functions:
            self.fail(f"{last.text} is a function: write {last.text}(...)", last)
        if is_function_word(last.text) or (may_be_function(last.text) and last.text[0] not in "WG"):
            self.fail(missing_function(last.text), last)
        if _is_long(last.text) and factor.text not in OPENING:
            self.doubts.note(f"{last.text} is read as a variable, which multiplies what follows it")

    def check_exponent(self, factor: Lexeme) -> None:
        """`x^2(1 - x)` and `x^b y` are read as a printer sets them; `e^2x` and `e^r(1 - x)` are not read."""
        exponent, caret = self.back(1), 3 if self.back(2).text == "-" else 2
        if self.back(caret).text != "^" or exponent.kind not in ("number", "name") or exponent.raised:
            return
        base = self.back(caret + 1)
        exponential = base.text == "e" or base.kind == "number"
        if (exponential or not factor.spaced) if exponent.kind == "name" else (exponential and not factor.spaced):
            self.fail("ambiguous: is this factor in the exponent? Write e^(r*x) or e^r*x", factor)
        if base.text == "e" or (factor.kind == "name" and not factor.spaced):
            power = "-" * (caret == 3) + exponent.text
            reading = f"in ^{power}{factor.text} the exponent is read as {power} alone"
            if caret == 3 or base.text == "e" and "." in power:
                self.doubt(reading, f"write ^({power}*{factor.text}) or ^({power})*{factor.text}", factor)
            else:
                self.doubts.note(reading)


def _is_long(word: str) -> bool:
    return word.isalpha() and len(word) > 1 and word.removeprefix("var") not in GREEK.values() and word != "ell"
