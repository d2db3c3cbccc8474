"""The command line, as a script would use it."""

import json
import math
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import mpmath
import pytest

from harvestproofs.cli import main

CLAIMS = """\
title = "Squares"

[[claim]]
label = "Lemma 1"
says = "Squares are *positive*."
show = "x^2 > 0"
expect = "refuted"

[[claim]]
label = "Lemma 1, mended"
says = "Squares are not negative."
show = "x^2 >= 0"
corrects = "Lemma 1"

[[claim]]
label = "Mean"
map = "ricker"
where = "r = 2.2"
simulate = { quantity = "mean", within = [0.99, 1.01] }
"""


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run_json(capsys):
    def run(*arguments):
        capsys.readouterr()
        status = main([*arguments, "--json"])
        return status, json.loads(capsys.readouterr().out)

    return run


def write_trivial(name, claim="1 < 2"):
    statement = {"claim": claim, "map": None, "harvest": "none", "where": []}
    Path(name).write_text(
        json.dumps({"format": 1, "verdict": "proved", "statement": statement, "proof": [{"rule": "done"}]})
    )


def test_a_proof_is_written_by_default_and_replays(run_json):
    status, result = run_json("prove", "-x^2<=0")
    assert (status, result["verdict"]) == (0, "proved")
    status, replay = run_json("check", result["certificate"])
    assert status == 0 and replay["certificates"][0]["statement"]["claim"] == "-x^2<=0"


def test_different_claims_never_share_a_default_file(run_json):
    assert len({run_json("prove", claim)[1]["certificate"] for claim in ("x < x + 1", "x > x - 1")}) == 2


def test_a_refutation_has_a_true_witness(run_json):
    status, result = run_json("prove", "x^2 >= x", "--where", "-1 <= x", "-o", "sub/r.json")
    assert (status, result["certificate"]) == (1, "sub/r.json") and 0 < Fraction(result["witness"]["x"]) < 1
    assert main(["check", "sub"]) == 0


def test_counterexample_reverses_the_statuses():
    assert main(["counterexample", "x^2 >= x", "--jobs", "2"]) == 0
    assert main(["counterexample", "x^2 + 1 > 0", "--timeout", "10"]) == 1


def test_an_undecided_claim_leaves_an_old_file_alone(run_json):
    Path("old.json").write_text("old")
    status, result = run_json("prove", "F^40(x) != x", "--map", "ricker", "--timeout", "0.001", "-o", "old.json")
    assert (status, result["verdict"], result["certificate"]) == (3, "undecided", None) and result["reason"]
    assert Path("old.json").read_text() == "old"


def test_roots_are_enclosed_to_the_digits_asked_for(run_json):
    status, result = run_json("roots", "x^2 - 2", "--digits", "60")
    lower, upper = (Fraction(result["roots"][1][end]) for end in ("lower", "upper"))
    assert (status, result["complete"], len(result["roots"]), result["unresolved"]) == (0, True, 2, [])
    assert lower**2 < 2 < upper**2 and upper - lower < Fraction(1, 10**59)


def test_thresholds_of_the_ricker_map(run_json):
    status, result = run_json("thresholds", "--vary", "γ", "--map", "ricker", "--harvest", "after", "--where", "r=4")
    assert status == 0 and [entry["kind"] for entry in result["thresholds"]] == ["flip", "transcritical"]
    with mpmath.workdps(50):
        for entry, exponent in zip(result["thresholds"], (-2, -4), strict=True):
            assert Fraction(entry["lower"]) < Fraction(str(1 - mpmath.exp(exponent))) < Fraction(entry["upper"])


def test_the_mean_of_a_ricker_cycle_is_its_equilibrium(run_json):
    status, result = run_json("value", "cycle(2)", "--map", "ricker", "--where", "r = 2.2")
    assert status == 0 and [entry["kind"] for entry in result["values"]] == ["point", "point", "mean", "multiplier"]
    assert Fraction(result["values"][2]["lower"]) <= 1 <= Fraction(result["values"][2]["upper"])


def test_a_region_brackets_the_true_area_and_is_the_same_with_two_jobs(run_json):
    disc = ["region", "a^2 + b^2 < 1", "--where", "a, b in [0, 1]", "--undecided", "2%"]
    status, result = run_json(*disc, "-o", "one.json", "--plot", "disc.svg")
    assert status == 0 and result["proved"] < math.pi / 4 < 1 - result["refuted"] and result["undecided"] <= 0.02
    assert "<svg" in Path("disc.svg").read_text()
    assert main([*disc, "-o", "two.json", "--jobs", "2"]) == 0
    assert Path("one.json").read_bytes() == Path("two.json").read_bytes()


def test_a_claim_file_gives_the_same_certificates_with_two_jobs(run_json):
    Path("claims.toml").write_text(CLAIMS)
    status, result = run_json("prove", "claims.toml", "-o", "one")
    assert status == 0 and [(row["verdict"], row["basis"], row["certificate"]) for row in result["claims"]] == [
        ("refuted", "full", "one/lemma-1.json"),
        ("proved", "full", "one/lemma-1-mended.json"),
        ("consistent", "numerical", None),
    ]
    assert main(["prove", "claims.toml", "-o", "two", "--jobs", "2"]) == 0
    assert all(path.read_bytes() == Path("two", path.name).read_bytes() for path in Path("one").iterdir())
    assert main(["check", "one", "two", "--jobs", "2"]) == 0


def test_an_unexpected_verdict_fails_the_audit(capsys):
    Path("mine.toml").write_text(CLAIMS.replace('expect = "refuted"', ""))
    assert main(["audit", "mine.toml", "-o", "out", "--markdown", "findings.md"]) == 1
    assert capsys.readouterr().out.endswith("3 claims: 1 proved, 1 refuted, 1 consistent; 1 not as expected\n")
    assert Path("out/mine/lemma-1.json").exists()
    page = Path("findings.md").read_text()
    assert r"Squares are \*positive\*." in page and "Witness: `x = 0`" in page
    assert "Correction, **Lemma 1, mended** (proved): Squares are not negative." in page


@pytest.mark.slow
def test_a_claim_file_runs_on_a_scheduler(tmp_path):
    distributed = pytest.importorskip("distributed")
    Path("claims.toml").write_text(CLAIMS)
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, local_directory=tmp_path, **loopback) as cluster:
        assert main(["prove", "claims.toml", "-o", "far", "--scheduler", cluster.scheduler_address]) == 0
        assert main(["check", "far", "--scheduler", cluster.scheduler_address]) == 0
    assert main(["prove", "claims.toml", "-o", "near"]) == 0
    assert Path("far/lemma-1.json").read_bytes() == Path("near/lemma-1.json").read_bytes()


def test_check_tells_an_invalid_certificate_from_an_unreadable_one(capsys):
    write_trivial("false.json", "2 < 1")
    Path("broken.json").write_text("{")
    assert main(["check", "false.json"]) == 1 and "step 1" in capsys.readouterr().out
    assert main(["check", "broken.json"]) == 2 and "not valid JSON" in capsys.readouterr().out
    assert main(["check", "missing.json"]) == 2 and "missing.json" in capsys.readouterr().err


def test_an_invalid_certificate_is_not_written_up():
    write_trivial("false.json", "2 < 1")
    assert main(["latex", "false.json", "-o", "proof.tex"]) == 1
    assert not Path("proof.tex").exists()


def test_control_characters_never_reach_the_terminal(capsys):
    write_trivial("a\x1b[2J.json", "1 <\r\n2")
    Path("c.toml").write_text('title = "\\u001b[31m"\n[[claim]]\nlabel = "a\\u202e\\u009bb\\nproved"\nshow = "1 < 2"')
    assert [main(["check", "."]), main(["prove", "c.toml"]), main(["prove", "x\x1b[0m > 0"])] == [0, 0, 2]
    printed = "".join(capsys.readouterr())
    assert printed.replace("\n", "").isprintable() and "\nproved" not in printed


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "a command is needed"),
        (["proof", "x > 0"], "did you mean prove"),
        (["prove"], "CLAIM"),
        (["prove", "x > 0", "--wehre", "x > 1"], "did you mean --where"),
        (["prove", "stable", "--map", "ricker", "--map", "hassell"], "twice"),
        (["prove", "x > 0", "--timeout", "-1"], "positive"),
        (["prove", "x > 0", "--timeout", "nan"], "positive"),
        (["prove", "x > 0", "--jobs", "0"], "jobs"),
        (["prove", "x > 0", "--where", "x > 1", "--where", "x < 0"], "conditions"),
        (["prove", "x > 0", "-o", "given.json/c.json"], "not a folder"),
        (["prove", "absent.toml"], "cannot read absent.toml"),
        (["roots", "x = 1", "--digits", "0"], "digits"),
        (["region", "a > 0", "--undecided", "5"], "share"),
        (["region", "a > 0", "--plot", "a.bmp"], ".png"),
        (["thresholds", "--vary", "gama", "--map", "ricker", "--harvest", "after"], "did you mean gamma"),
        (["thresholds", "--vary", "r", "--map", "ricker", "--where", "r = 1"], "fixes it"),
        (["derive"], "needs a map"),
        (["plot", "cobwbe", "--map", "ricker", "-o", "a.png"], "did you mean cobweb"),
        (["latex", "given.json", "-o", "given.json"], "would be overwritten"),
        (["audit", "nobody-1900"], "unknown paper"),
    ],
)
def test_bad_input_gets_a_message(arguments, cause, capsys):
    write_trivial("given.json")
    assert main(arguments) == 2
    printed = capsys.readouterr()
    assert cause in printed.err and printed.out == ""
    assert [path.name for path in Path().iterdir()] == ["given.json"]


def test_the_module_runs_and_is_silent_on_standard_error():
    command = [sys.executable, "-m", "harvestproofs", "prove", "x^2 > 0", "--json"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, json.loads(done.stdout)["witness"], done.stderr) == (1, {"x": "0"}, "")
