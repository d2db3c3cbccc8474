"""How a use of the theorem `conjugacy` is worded."""

import harvestproofs as hp
from harvestproofs import library
from harvestproofs.kernel.rules import THEOREMS
from harvestproofs.report.latex import proof_theorems


def test_conjugacy_is_named_and_explained():
    (use,) = (use for use in library.lemmas() if use.label == "From the end of the season to its start")
    text = " ".join(hp.latex(use.certificate).text.split())
    assert "two maps that differ by an increasing change of the variable" in text
    assert "We apply conjugacy to" in text


def test_only_the_kernels_theorems_have_wording():
    assert set(proof_theorems._CITATIONS) == set(THEOREMS)
