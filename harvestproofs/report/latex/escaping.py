"""Any text as LaTeX that shows that text and does nothing else."""

from __future__ import annotations

import re
import unicodedata

from .typesetting import GREEK

_SPECIAL = {c: "\\" + c for c in "#$%&_{}"} | {
    "\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}", "<": r"\textless{}",
    ">": r"\textgreater{}", "|": r"\textbar{}", '"': "{''}", "`": r"\textasciigrave{}", "[": "{[}", "]": "{]}",
    "*": "{*}", "–": "{--}", "—": "{---}", "‘": "{`}", "’": "{'}", "“": "{``}", "”": "{''}", "…": r"\dots{}",
    "§": r"\S{}", "¶": r"\P{}", "ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "æ": r"\ae{}", "Æ": r"\AE{}",
    "œ": r"\oe{}", "Œ": r"\OE{}", "ł": r"\l{}", "Ł": r"\L{}", "ı": r"\i{}", "¿": r"\textquestiondown{}",
    "¡": r"\textexclamdown{}", "†": r"\dag{}", "£": r"\pounds{}", "©": r"\copyright{}",
}  # fmt: skip
_SYMBOLS = {
    "≤": r"\le", "≥": r"\ge", "≠": r"\ne", "≈": r"\approx", "∈": r"\in", "∉": r"\notin", "∞": r"\infty", "−": "-",
    "×": r"\times", "·": r"\cdot", "±": r"\pm", "→": r"\to", "←": r"\leftarrow", "⇒": r"\Rightarrow", "∘": r"\circ",
    "⇔": r"\Leftrightarrow", "∂": r"\partial", "√": r"\surd", "′": "{}'", "″": "{}''", "‴": "{}'''", "∀": r"\forall",
    "∃": r"\exists", "°": r"{}^\circ", "∫": r"\int", "∑": r"\sum", "✗": r"\times", "✓": r"\checkmark",
    "ς": r"\varsigma", "φ": r"\varphi", "ε": r"\varepsilon", "ο": "o",
}  # fmt: skip
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)
_WIDEST_WORD, _WIDEST_RUN = 16, 11  # in small letters; a wider word may be broken, so that it fits a table's cell


def escape(text: object) -> str:
    """A character that pdflatex has no glyph for is shown by its code, as [U+4E2D]."""
    return " ".join(map(_word, unicodedata.normalize("NFC", str(text)).split()))


def typewriter(text: object) -> str:
    """With straight quotes, so that a command can be copied from the page."""
    quotes = {"'": r"\textquotesingle{}", '"': r"\symbol{34}"}
    return rf"\texttt{{{' '.join(_word(word, quotes) for word in unicodedata.normalize('NFC', str(text)).split())}}}"


def _word(word: str, instead: dict[str, str] | None = None) -> str:
    shown = [(instead or {}).get(c) or _character(c) for c in word]
    for i in range(len(word) - 1):
        if word[i] == word[i + 1] and word[i] in "-,'":  # no ligature: `--map` is not a dash
            shown[i] += "{}"
    widths = [
        9 if "U+" in piece else 1 if c.islower() or c.isdigit() or c in "./-,()" else 2
        for c, piece in zip(word, shown, strict=True)
    ]
    if sum(widths) > _WIDEST_WORD and not re.fullmatch(r"[-(]?[0-9]+\.[0-9]{,20}[.,;)]*", word):
        run = 0
        for i, c in enumerate(word[:-1]):
            run += widths[i]
            if c in "/_" or run + widths[i + 1] > _WIDEST_RUN:
                shown[i], run = shown[i] + r"\allowbreak{}", 0
    return "".join(shown)


def _character(c: str) -> str:
    if c in _SPECIAL:
        return _SPECIAL[c]
    if c.isascii() and c.isprintable():
        return c
    if c in _SYMBOLS:
        return rf"\ensuremath{{{_SYMBOLS[c]}}}"
    if found := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(c, "")):
        name = found[2].replace("LAMDA", "LAMBDA").lower()
        if (name := name if found[1] == "SMALL" else name.capitalize()) in GREEK:
            return rf"\ensuremath{{\{name}}}"
        if c in (greek := "ΑΒΕΖΗΙΚΜΝΟΡΤΧ"):
            return "ABEZHIKMNOPTX"[greek.index(c)]
    base, *marks = list(unicodedata.normalize("NFD", c))
    if base.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    kind, plain = unicodedata.decomposition(c).partition(" ")[0], unicodedata.normalize("NFKC", c)
    if kind in ("<super>", "<sub>", "<compat>", "<font>") and plain != c:
        command = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}.get(kind, "")
        return f"{command}{{{''.join(map(_character, plain))}}}"
    return f"{{[}}U+{ord(c):04X}{{]}}"
