"""The results of `derive`, each with what the kernel did or did not confirm."""

from __future__ import annotations

from ...kernel.statement import Statement
from ...kernel.syntax import parse
from ...symbolic.results import TOPICS, Derivation, Result
from .escaping import escape
from .page import _CLOSE, _OPEN, capitalised, joined
from .statement import Wording, model_paragraph, notation_paragraph

_INLINE, _ONE_LINE, _LONGEST_CLAIM = 44, 80, 260  # characters


def derivation_blocks(derivation: Derivation) -> list[str]:
    statement = Statement("0 = 0", **derivation.model)
    wording = Wording(statement)
    blocks = [r"\section*{The model}", model_paragraph(statement), notation_paragraph(statement)]
    blocks[1] += f" Throughout, {wording.conditions()}." if statement.conditions else ""
    if any("W_0(" in text or "W_m1(" in text for result in derivation.results for text in result.formulas):
        blocks.append("$W_0$ and $W_{-1}$ are the upper and the lower real branch of Lambert's function.")
    numbered: list[Result] = []
    for topic, heading in TOPICS.items():
        results = [result for result in derivation.results if result.topic == topic]
        if results or topic in derivation.unfinished:
            blocks.append(rf"\subsection*{{{heading}}}")
        for result in results:
            numbered.append(result)
            blocks.append(_result(result, len(numbered)))
        if topic in derivation.unfinished:
            blocks.append(rf"\hpstep{{0}}{{}}This part is unfinished: {escape(derivation.unfinished[topic])}.")
    if numbered:
        blocks.append(r"\subsection*{What the kernel confirmed}")
        blocks.append(
            "The formulas come from computer algebra that is not trusted. For a confirmed result, the kernel accepted "
            "a certificate of the statement below, under the conditions of the model; remarks are not part of it. "
            r"\texttt{harvestproofs derive -{}-json} prints each statement in full, with its certificate."
        )
        blocks += [r"\begingroup\small", *(_claim(r, i, wording) for i, r in enumerate(numbered, 1)), r"\par\endgroup"]
    return blocks


def _math(formula: str) -> str:
    """In the running text if it is short, else displayed."""
    from ...symbolic.printing import latex  # certificates are written up without sympy

    if len(formula) <= _INLINE:
        return f"${latex(formula)}$"
    if len(formula) <= _ONE_LINE:
        return f"{_OPEN}[{latex(formula)}{_CLOSE}"
    return f"{_OPEN}?{latex(formula, breakable=True)}{_CLOSE}"


def _mixed(text: str) -> str:
    """Words, with formulas between backticks."""
    pieces = text.split("`")
    return "".join(_math(piece) if i % 2 else piece for i, piece in enumerate(pieces))


def _result(result: Result, number: int) -> str:
    title = _mixed(result.title)
    if result.case:
        title = f"For {joined([_math(case) for case in result.case])}, {title[:1].lower()}{title[1:]}"
    status = "confirmed" if result.confirmed else r"\textbf{not confirmed}"
    formulas = joined([_math(formula) for formula in result.formulas])
    provided = f", provided that {joined([_math(text) for text in result.provided])}" if result.provided else ""
    return rf"\hpstep{{0}}{{{number}}}{{\footnotesize[{status}]}} {title} {formulas}{provided}. {_mixed(result.note)}"


def _claim(result: Result, number: int, wording: Wording) -> str:
    start = rf"\hpstep{{0}}{{{number}}}"
    if not result.confirmed or result.claim is None:
        return f"{start}Not confirmed: {escape(result.reason)}."
    nodes = [parse(text) for text in result.where]
    conditions = [part for part in nodes if part.kind != "define"]
    where = f"For {wording.conditions(conditions)}: " if conditions else ""
    if result.claim == " and ".join(result.formulas):
        return f"{start}{where}{'a' if where else 'A'}s printed."
    if len(result.claim) > _LONGEST_CLAIM:
        return f"{start}{where}{'a' if where else 'A'} longer statement that spells out the printed one."
    return start + capitalised(f"{where}{wording.clause(parse(result.claim))}.")
