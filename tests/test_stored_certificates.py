"""certificates/ against the claim files that ship with the package. .ci/run also proves every row afresh."""

import json
import tomllib
from pathlib import Path

import pytest

import harvestproofs as hp
from harvestproofs.language.claim_files.claimfile import read_claim_file

ROOT = Path(__file__).parent.parent
PAPERS = sorted(ROOT.glob("harvestproofs/papers/*.toml"))


@pytest.mark.slow
@pytest.mark.parametrize("paper", PAPERS, ids=lambda paper: paper.stem)
def test_each_row_has_a_valid_certificate_of_its_own_statement(paper):
    folder = ROOT / "certificates" / paper.stem
    stored = [json.loads(file.read_text("utf-8")) for file in folder.glob("*.json")]
    rows = [claim for claim in read_claim_file(paper).claims if not claim.simulate]
    assert len(stored) == len(rows) and hp.check(folder).valid
    decided = [(certificate["statement"], certificate["verdict"]) for certificate in stored]
    assert [row.label for row in rows if (row.statement, row.expect) not in decided] == []


@pytest.mark.parametrize("paper", PAPERS, ids=lambda paper: paper.stem)
def test_a_partial_row_names_what_it_leaves_open(paper):
    rows = tomllib.loads(paper.read_text("utf-8"))["claim"]
    assert [row["label"] for row in rows if row.get("basis") == "partial" and not row.get("open")] == []
