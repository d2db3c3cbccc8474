"""How a claim file's `uses` are read."""

import json

import pytest

from harvestproofs.kernel.errors import InputError
from harvestproofs.language.claim_files.claimfile import parse_claim_file

FILE = """
where = ["p(v) := 2v", "unused := 3"]
[[claim]]
label = "Chord with ends"
show = "h(a) <= h(b)"
where = ["function h", "a = b"]
[[claim]]
label = "False"
show = "1 < 0"
expect = "refuted"
[[claim]]
label = "Next"
map = "N -> r N"
show = "F(N) > 0"
uses = {}
"""


def citing(*items):
    return parse_claim_file(FILE.format(json.dumps(items)).encode(), "t").claims[-1]


def test_values_go_through_the_notation_and_keep_their_definitions():
    claim = citing("Chord with ends", "Chord with ends with h(u) := ln(p(u)) + max(u, 1), a = 0, b = 2N")
    assert claim.uses == [
        ("Chord with ends", None, []),
        ("Chord with ends", None, ["h(u) := ln(p(u)) + max(u, 1)", "a = 0", "b = 2*x"]),
    ]
    assert claim.statement["where"] == ["p(v) := 2*v", "x > 0"]


def test_a_value_may_end_with_at():
    assert citing("Chord with ends with a = K at r = 2").uses[0].given == ["a = (K at r = 2)"]


@pytest.mark.parametrize(
    ("item", "message"),
    [
        ("Cord with ends", "no label"),
        ("False", "expected to be refuted"),
        ("Next", "circle: Next uses Next"),
        ("Chord with ends with c = 1", "has no free name c"),
        ("Chord with ends with k(u) := u", "has no arbitrary function k"),
        ("Chord with ends with a = 1, a = 2", "given twice"),
        ("Chord with ends with a > 1", "after `with`"),
        ("Chord with ends with a = b = 0", "after `with`"),
        ("Chord with ends with h(u) := u and a = 0", "after `with`"),
        ("Chord with ends with h = u^2", r"h\(u\) := formula"),
        ("missing.json with a = 1", "cannot read missing.json"),
    ],
)
def test_bad_citations(item, message):
    with pytest.raises(InputError, match=message):
        citing(item)
