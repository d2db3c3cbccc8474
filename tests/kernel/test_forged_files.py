"""Whole certificates whose verdict is false, or not what their text says. Each would pass but for one guard."""

import json
from pathlib import Path

import pytest

from harvestproofs.kernel.certificate import verify
from harvestproofs.kernel.errors import Rejected

CAUSES = {
    "set-inside-an-integral": "an integrand may not hold an arbitrary function",
    "integrand-loses-its-variable": "an integrand may not hold an arbitrary function",
    "integral-in-a-map": "an integrand may not hold an arbitrary function",
    "value-at-zero-is-not-the-limit": "step",
    "witness-calls-a-taken-name": "gives its own meaning",
    "property-defined-as-a-function": "has been defined as a function",
}


@pytest.mark.parametrize("name", CAUSES)
def test_it_is_rejected(name):
    certificate = json.loads((Path(__file__).parent / "forged" / f"{name}.json").read_bytes())
    with pytest.raises(Rejected, match=CAUSES[name]):
        verify(certificate)
