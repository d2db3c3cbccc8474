"""LaTeX's commands with arguments, written out as plain lexemes: fractions, roots, upright text and `\\ln x`."""

from __future__ import annotations

import re
from typing import NoReturn

from ...kernel.errors import MAX_NESTING, MAX_TEXT, InputError, TooLarge
from ...kernel.vocabulary import FUNCTIONS
from .doubts import Doubts
from .symbols import END, GREEK, Lexeme, at, partners, scan
from .vocabulary import DERIVATIVE_ADVICE


def expand(text: str, lexemes: list[Lexeme], doubts: Doubts) -> list[Lexeme]:
    return _Expander(text, lexemes, doubts, 0).run()


def _filled(template: str, command: Lexeme, **parts: list[Lexeme]) -> list[Lexeme]:
    """The template, in which each part stands as one operand."""
    result: list[Lexeme] = []
    for lexeme in scan(template):
        made = lexeme._replace(position=command.position, origin="made")
        part = parts.get(lexeme.text, [made])
        if len(part) > 1:
            first, *rest = part
            opening, closing = (Lexeme("symbol", bracket, command.position, origin="made") for bracket in "()")
            part = [opening, first._replace(spaced=False), *rest, closing]
        result += [part[0]._replace(spaced=lexeme.spaced), *part[1:]]
    return [result[0]._replace(spaced=command.spaced), *result[1:]]


def _is_derivative(above: list[Lexeme], below: list[Lexeme]) -> bool:
    """Both begin with d or Δ, which nobody would leave uncancelled."""
    top, bottom = (re.sub("^Delta", "d", "".join(lexeme.text for lexeme in part)) for part in (above, below))
    if "delta" in (above[0].text.partition("_")[0], below[0].text.partition("_")[0]):
        return False
    return bool(re.match(r"d($|[\w^({\[|])", top) and re.fullmatch(r"d[({]?[A-Za-z]\w*[)}]?(\^\{?\w\}?)?", bottom))


class _Expander:
    def __init__(self, text: str, lexemes: list[Lexeme], doubts: Doubts, depth: int) -> None:
        self.text, self.lexemes, self.doubts, self.depth = text, list(lexemes), doubts, depth
        self.partners = partners(lexemes)
        self.index = 0
        self.plain: list[Lexeme] = []

    def fail(self, message: str, lexeme: Lexeme) -> NoReturn:
        raise InputError(message, self.text, lexeme.position)

    def ahead(self, steps: int = 0) -> Lexeme:
        return at(self.lexemes, self.index + steps)

    def run(self) -> list[Lexeme]:
        while (lexeme := self.ahead()) is not END:
            self.index += 1
            self.plain += self.expanded(lexeme)
            if self.depth > MAX_NESTING or len(self.plain) > MAX_TEXT:
                raise TooLarge("fractions and roots are nested too deeply", self.text, lexeme.position)
        return self.plain

    def expanded(self, lexeme: Lexeme) -> list[Lexeme]:
        if lexeme.text == "\\frac":
            return self.fraction(lexeme)
        if lexeme.text == "\\text":
            first, *rest = self.argument(lexeme)
            if rest:
                self.fail("only one word may be set as text; write the rest as a formula", lexeme)
            return [first._replace(spaced=lexeme.spaced, origin="command")]
        if lexeme.text == "sqrt" and self.ahead().text == "[" and lexeme.origin == "command":
            return self.root(lexeme)
        if lexeme.text in ("sqrt", "log", "ln") and self.ahead().text == "[":
            self.check_order(lexeme)
        if lexeme.text == "^" and self.ahead().text in ("{", "'"):
            return self.primes() or [lexeme]
        is_function = lexeme.origin == "function" or (lexeme.origin == "command" and lexeme.text in FUNCTIONS)
        if is_function and self.ahead().kind in ("name", "number"):
            return self.without_brackets(lexeme)
        if is_function and self.ahead().text == "{" and lexeme.text != "sqrt":
            self.check_power_after_braces(lexeme)
        return [lexeme]

    def check_power_after_braces(self, function: Lexeme) -> None:
        """Braces do not print, so \\sin{x}^2 looks like sin x² on the page."""
        end = self.partners.get(self.index, self.index)
        if at(self.lexemes, end + 1).text == "^":
            name = function.text
            reading = f"a power after the braces of {name} is a power of its value"
            self.doubts.doubt(reading, f"write ({name}(u))^n or {name}(u^n)", self.text, function.position)

    def check_order(self, function: Lexeme) -> None:
        """Sqrt[2] x is Mathematica's product, but sqrt[3]{8} may be LaTeX's root and log[10](x) Maple's logarithm."""
        order, after = self.ahead(1).text, self.ahead(3)
        if self.ahead(2).text != "]" or not after.starts_operand:
            return
        if self.text[function.position].isupper() and after.text != "{":
            return
        name = function.text
        other = f"\\sqrt[{order}]{{u}} for a root" if name == "sqrt" else f"log(u)/log({order}) for the base {order}"
        advice = f"write {name}({order})*u for a product, or {other}"
        self.doubts.doubt(
            f"{name}[{order}] is read as the factor {name}({order})", advice, self.text, function.position
        )

    def bracketed(self, command: Lexeme) -> list[Lexeme]:
        end = self.partners.get(self.index, self.index)
        if end <= self.index + 1 or self.ahead().text + self.lexemes[end].text not in ("{}", "[]", "()"):
            self.fail("an argument of this command is empty, or its bracket is not closed", command)
        if self.depth >= MAX_NESTING:
            raise TooLarge("fractions and roots are nested too deeply", self.text, command.position)
        inside, self.index = self.lexemes[self.index + 1 : end], end + 1
        return _Expander(self.text, inside, self.doubts, self.depth + 1).run()

    def argument(self, command: Lexeme) -> list[Lexeme]:
        """A group in braces, or else one character, as in \\frac12."""
        first = self.ahead()
        if first.text == "{":
            return self.bracketed(command)
        if first.text.isdigit() and len(first.text) > 1:
            self.lexemes[self.index] = first._replace(text=first.text[1:], position=first.position + 1)
            return [first._replace(text=first.text[0])]
        if first.kind not in ("name", "number") or (len(first.text) > 1 and first.text not in GREEK.values()):
            self.fail("put each argument of this command in braces", command)
        self.index += 1
        return [first]

    def fraction(self, command: Lexeme) -> list[Lexeme]:
        above, below = self.argument(command), self.argument(command)
        top, bottom = ("".join(lexeme.text for lexeme in part) for part in (above, below))
        if _is_derivative(above, below):
            self.fail(DERIVATIVE_ADVICE, command)
        whole = at(self.plain, len(self.plain) - 1).text.isdigit() and at(self.plain, len(self.plain) - 2).text != "^"
        if whole and top.isdigit() and bottom.isdigit():
            self.fail("ambiguous: a mixed number or a product? Put + or * before the fraction", command)
        return _filled("(a/b)", command, a=above, b=below)

    def root(self, command: Lexeme) -> list[Lexeme]:
        order = self.bracketed(command)
        if len(order) > 1 or not order[0].text.isdigit() or not order[0].text.strip("0"):
            self.fail("the order of a root is a whole number; for another write u^(1/n), which needs u >= 0", command)
        if self.ahead().text in ("{", "("):
            under = self.bracketed(command)
        else:
            under, self.index = [self.ahead()], self.index + 1
            if under[0].kind not in ("name", "number") or self.ahead().starts_operand or self.ahead().text == "^":
                self.fail("ambiguous: put brackets around what is under the root", command)
        if order[0].text[-1] in "02468" or [lexeme.kind for lexeme in under] == ["number"]:
            return _filled("(u^(1/n))", command, u=under, n=order)
        if len(under) == 2 and under[0].text == "-" and under[1].kind == "number":
            return _filled("(-u^(1/n))", command, u=under[1:], n=order)
        self.doubts.note("an odd root is the real one, so it is written in two pieces to cover negative numbers")
        return _filled("piecewise(u^(1/n), u >= 0, -(-u)^(1/n))", command, u=under, n=order)

    def primes(self) -> list[Lexeme]:
        """F^{\\prime} and F^\\prime."""
        braced = self.ahead().text == "{"
        count = 0
        while self.ahead(braced + count).text == "'":
            count += 1
        if not count or (braced and self.ahead(1 + count).text != "}"):
            return []
        found = self.lexemes[self.index + braced : self.index + braced + count]
        self.index += count + 2 * braced
        return found

    def without_brackets(self, function: Lexeme) -> list[Lexeme]:
        """\\ln x + 1 has one reading; \\ln 2x and \\sin x/2 are left to be refused."""
        if function.text == "sqrt":
            return _filled("sqrt(u)", function, u=self.argument(function))
        if self.ahead(1).starts_operand or self.ahead(1).text in ("*", "/", "^", "'"):
            return [function]
        self.index += 1
        return _filled(f"{function.text}(u)", function, u=[self.ahead(-1)])
