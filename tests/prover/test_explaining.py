"""`--explain`: the tactics and their times, in the user's own terms."""

import json
import re
from pathlib import Path

import pytest

import harvestproofs as hp
from harvestproofs.cli import main
from harvestproofs.language.request import build_statement
from harvestproofs.prover import explaining
from harvestproofs.prover.engine import decide
from harvestproofs.prover.session import SETTINGS

CLAIM_FILE = '[[claim]]\nlabel = "Theorem 1"\nmap = "ricker"\nshow = "globally_stable"\nwhere = "r in (0, 2]"'
STEP = re.compile(r" +(?P<name>[^(]+) \((?:worked|failed|was cut short), \d+\.\d\d s\)(?:: (?P<goal>.*))?")
TIME = re.compile(r" +(\d+\.\d\d) s  \S.*")
# For each command: its subject and conditions on Ricker's map, a tactic that it must use, and a part of a goal.
QUESTIONS = {
    "prove": ("globally_stable", "r in (0, 2]", "library lemma", "K attracts under F"),
    "roots": ("F(x) = x", "r = 2, x in [0.5, 3]", "monotone has one root", "F(x) = x"),
    "region": ("stable", "r in [1, 1.5]", "multiplier inside", "K is stable under F"),
}


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def steps_in(lines):
    """Each step's name and goal, once the layout has been checked."""
    middle = next(i for i, line in enumerate(lines) if re.fullmatch(r"where its \d+\.\d\d s went", line))
    steps = [STEP.fullmatch(line) for line in lines[1:middle] if line.strip() != "..."]
    times = [TIME.fullmatch(line) for line in lines[middle + 1 :]]
    assert lines[0] == "what the search tried" and steps and all(steps) and times and all(times)
    seconds = [float(time[1]) for time in times]
    assert seconds == sorted(seconds, reverse=True)
    return [(step["name"], step["goal"] or "") for step in steps]


def assert_explains(lines, tactic, goal):
    names, goals = zip(*steps_in(lines), strict=True)
    assert tactic in names and "the kernel's check" in names
    assert any(goal in shown for shown in goals)
    assert not re.search(r"x\*exp\(|#|\w_\d", "\n".join(goals))  # the map's formula, or a made-up name


@pytest.mark.parametrize("command", QUESTIONS)
def test_a_function_explains_only_if_asked(command):
    subject, where, *expected = QUESTIONS[command]
    plain, explained = (getattr(hp, command)(subject, "ricker", where=where, explain=on) for on in (False, True))
    assert_explains(explained.explanation, *expected)
    assert plain.explanation == [] and "explanation" not in plain.as_json()
    assert explained.certificate == plain.certificate is not None


@pytest.mark.parametrize("command", QUESTIONS)
def test_a_command_prints_the_explanation_after_its_result(command, capsys):
    subject, where, *expected = QUESTIONS[command]
    arguments = [command, subject, "--map", "ricker", "--where", where, "--explain"]
    assert main(arguments) == 0
    lines = capsys.readouterr().out.splitlines()
    assert subject in lines[0]
    assert_explains(lines[lines.index("what the search tried") :], *expected)
    assert main([*arguments, "--json"]) == 0
    assert_explains(json.loads(capsys.readouterr().out)["explanation"], *expected)


def test_each_claim_of_a_file_is_explained(capsys):
    Path("claims.toml").write_text(CLAIM_FILE)
    (row,) = hp.prove("claims.toml", explain=True).as_json()["claims"]
    assert_explains(row["explanation"], *QUESTIONS["prove"][2:])
    assert main(["prove", "claims.toml", "--explain"]) == 0
    printed = capsys.readouterr().out
    assert "Theorem 1\n  what the search tried" in printed and "library lemma (worked" in printed
    assert main(["prove", "claims.toml"]) == 0
    assert "what the search tried" not in capsys.readouterr().out


@pytest.mark.parametrize(
    ("claim", "where"), [("not cycle(2)", "r = 1"), ("unimodal", "r > 0"), ("r <= 2", "r > 0, stable")]
)
def test_no_name_that_the_search_made_up_is_shown(claim, where, monkeypatch):
    monkeypatch.setattr(explaining, "NOTABLE", 0)  # or else the clock would choose the steps
    statement = build_statement(claim, "ricker", where=where)
    decision = explaining.explained(statement, lambda: decide(statement))
    goals = " ".join(goal for _, goal in steps_in(decision.explanation))
    assert decision.verdict == "proved" and SETTINGS.trace is None
    assert any(step["rule"] in ("fix", "choose") for step in decision.certificate["proof"])
    assert set(re.findall(r"\b[A-Za-z](?:_?\d+)?\b", goals)) <= {"F", "f", "g", "K", "r", "x"}
