"""The one place where the product under test is called."""

from typing import NamedTuple

from harvestproofs.kernel.errors import InputError
from harvestproofs.kernel.statement import Statement
from harvestproofs.language.meaning.explicit import explicit
from harvestproofs.prover.engine import decide


class Outcome(NamedTuple):
    verdict: str  # proved, refuted, undecided, refused, empty (no point meets the conditions) or crashed
    witness: dict = {}  # names to formulas
    enclosed: dict = {}  # names to pairs of Fractions
    reason: str | None = None


def said_back(text):
    return explicit(text)


def ask(text, timeout):
    try:
        decision = decide(
            Statement(text.claim, text.map, text.harvest, list(text.where)), timeout=timeout, helpful=False
        )
    except InputError as error:
        reason = str(error).partition("\n")[0]
        return Outcome("empty" if reason.startswith("no point meets") else "refused", reason=reason)
    except Exception as error:
        return Outcome("crashed", reason=repr(error))
    return Outcome(decision.verdict, decision.witness, decision.enclosed, decision.reason)
