"""The frame of a LaTeX document, and how formulas sit in its sentences."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from ...kernel.syntax import Node
from .typesetting import typeset

_PREAMBLE = r"""\documentclass[11pt,a4paper]{article}
\usepackage[T1]{fontenc}
\usepackage{lmodern}
\usepackage[margin=25mm]{geometry}
\usepackage{amsmath,amssymb,amsthm%s}
\newtheorem{proposition}{Proposition}
"""
_FRAGMENT = r"""%% For \input. It needs \usepackage{amsmath,amssymb,amsthm%s}.
\ifcsname proposition\endcsname\else\newtheorem{proposition}{Proposition}\fi
"""
# \hpbroken displays a formula on several lines, and \hplong does if it must. \hpstep starts a step of a proof.
_MACROS = r"""\providecommand{\hpbroken}[1]{\par\nopagebreak\medskip{\advance\leftskip 3.5em \rightskip 0pt plus 1fil
  \medmuskip 4mu \binoppenalty 10000 \relpenalty 10000 \hyphenpenalty 200 \lineskiplimit 3pt \lineskip 3pt
  \noindent\hspace*{-2em}$\displaystyle #1$\par}\medskip\noindent\ignorespaces}
\providecommand{\hplong}[1]{\setbox0\hbox{$\displaystyle #1$}%
  \ifdim\wd0<\linewidth \[\box0\]\else\hpbroken{#1}\fi\ignorespaces}
\providecommand{\hpstep}[2]{\par\smallskip\leftskip=#1em \noindent\ifx\relax#2\relax\else\textbf{#2.}\enspace\fi}
\begingroup\tolerance 2000 \emergencystretch 0.6\linewidth
"""
_OPEN, _CLOSE = "\2", "\3"
_INLINE, _ONE_LINE, _MANY_LINES = 44, 50, 130  # widths, in digits


def document(body: Iterable[str], fragment: bool, tables: bool = False) -> str:
    packages = ",array,longtable,booktabs" if tables else ""
    text = _MACROS + "\n" + "\n\n".join(_placed(block) for block in body if block) + "\n\\par\\endgroup\n"
    if fragment:
        return _FRAGMENT % packages + text
    return _PREAMBLE % packages + "\\begin{document}\n" + text + "\\end{document}\n"


def math(formula: Node | str) -> str:
    """In the running text if it is short, else displayed."""
    shown = typeset(_logarithms_last(formula), inline=True)
    is_enclosure = shown.width <= 60 and re.fullmatch(r"[-0-9.]{,24} (<|\\le) \S+ +(<|\\le) [-0-9.]{,24}", shown.tex)
    return f"${shown.tex.strip()}$" if shown.width <= _INLINE or is_enclosure else display(formula)


def display(formula: Node | str) -> str:
    shown = typeset(_logarithms_last(formula))
    if shown.width <= _ONE_LINE:
        return f"{_OPEN}[{shown.tex}{_CLOSE}"
    return f"{_OPEN}{'?' if shown.width <= _MANY_LINES else '!'}{shown.breakable}{_CLOSE}"


def _logarithms_last(formula: Node | str) -> Node | str:
    return formula if isinstance(formula, str) else _reordered(formula)


def _reordered(tree: Node) -> Node:
    """In ln(a)(b + c), the second bracket could belong to the argument."""
    parts = [_reordered(child) for child in tree.children]
    if tree.kind == "product":
        end = tree.words.index("/") + 1 if "/" in tree.words else len(parts)
        parts[:end] = sorted(parts[:end], key=lambda part: part.kind == "call" and part.words[0] in ("log", "ln"))
    return tree._replace(children=tuple(parts))


def _placed(block: str) -> str:
    """One paragraph, in which each display takes in the punctuation that follows it."""

    def place(found: re.Match[str]) -> str:
        formula = found[1] + found[3].strip() + found[4].replace(":", r"\colon")
        formula = re.sub(r"(.{100,}?) (?=\\penalty)", "\\1\n  ", formula)  # TeX limits the length of a source line
        if found[2] == "[":
            return f"\n\\[ {formula} \\]\n"
        return f"\n\\hp{'long' if found[2] == '?' else 'broken'}{{{formula}}}\n"

    placed = re.sub(rf" ?(\(*){_OPEN}(.)(.*?){_CLOSE}(\)*[.,;:]?) ?", place, block, flags=re.DOTALL)
    return re.sub(r"\n\n+", "\n", placed).strip("\n")


def joined(items: Sequence[str], word: str = "and") -> str:
    return f" {word} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def counted(number: int, one: str, many: str = "") -> str:
    return f"one {one}" if number == 1 else f"{number:,} {many or one + 's'}"


def capitalised(sentence: str) -> str:
    return sentence[:1].upper() + sentence[1:]
