"""The options that all commands share, and the paths that they take."""

import inspect
import json
import sys
from pathlib import Path

import pytest

import harvestproofs as hp
from harvestproofs.cli import main
from harvestproofs.cli.options import COMMANDS
from harvestproofs.paths import expanded

RICKER = ["--map", "ricker", "--where", "r = 1"]
ARGUMENTS = {
    "prove": ["x^2 >= 0"],
    "counterexample": ["x > 0"],
    "check": ["c.json"],
    "roots": ["x^2 = 2"],
    "thresholds": ["--vary", "r", "--map", "ricker", "--where", "r in [1, 3]"],
    "value": ["K", *RICKER],
    "region": ["a < 1/2", "--where", "a in [0, 1]"],
    "derive": RICKER,
    "latex": ["c.json"],
    "plot": ["map", *RICKER, "-o", "map.png"],
    "simulate": RICKER,
    "audit": ["claims.toml"],
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("home").mkdir()
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    hp.prove("1 < 2", output="c.json")
    Path("claims.toml").write_text('[[claim]]\nlabel = "A"\nshow = "1 < 2"\n')


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_takes_the_shared_options(command, capsys):
    assert main([command, *ARGUMENTS[command], "--timeout", "80", "--jobs", "2", "--json"]) == 0
    assert "error" not in json.loads(capsys.readouterr().out)
    for option in ("--timeout", "--jobs"):
        assert main([command, *ARGUMENTS[command], option, "0"]) == 2
        assert f"{option[2:]} must be" in capsys.readouterr().err


@pytest.mark.parametrize("command", COMMANDS)
def test_every_option_is_a_keyword_of_its_function(command):
    names = {settings.get("dest") or max(flags[:2] if flags[0] == "-o" else flags[:1], key=len).lstrip("-")
             for flags, settings in COMMANDS[command][1]}  # fmt: skip
    keywords = {"executor" if name == "scheduler" else name for name in names}
    assert keywords <= inspect.signature(getattr(hp, command)).parameters.keys()


def test_a_time_limit_changes_nothing_else_in_latex():
    assert hp.latex("c.json", timeout=80).text == hp.latex("c.json").text
    Path("false.json").write_text(Path("c.json").read_text().replace("1 < 2", "2 < 1"))
    assert main(["latex", "false.json", "--timeout", "80"]) == 1


@pytest.mark.parametrize(
    ("typed", "meant"), [("~", "~"), ("~/", "home/"), ("./~/", "./~/"), ("~no-one/", "./~no-one/")]
)
def test_a_tilde_means_the_same_in_every_path(typed, meant):
    assert main(["prove", "1 < 2", "-o", f"{typed}draft.json"]) == 0
    assert main(["check", f"{typed}draft.json"]) == 0
    assert main(["latex", f"{typed}draft.json", "-o", f"{typed}draft.tex"]) == 0
    assert main(["plot", "map", *RICKER, "-o", f"{typed}draft.png"]) == 0
    Path("claims.toml").rename(f"{meant}draft.toml")
    assert main(["prove", f"{typed}draft.toml"]) == main(["audit", f"{typed}draft.toml"]) == 0
    assert all(Path(f"{meant}draft.{suffix}").is_file() for suffix in ("json", "tex", "png"))


def test_a_users_home_folder():
    pwd = pytest.importorskip("pwd")
    root = pwd.getpwuid(0)
    assert expanded(f"~{root.pw_name}/a.json") == Path(root.pw_dir, "a.json")


def test_help_suits_a_shell_without_single_quotes(capsys):
    for command in ([], *([name] for name in COMMANDS)):
        with pytest.raises(SystemExit):
            main([*command, "--help"])
        assert " '" not in capsys.readouterr().out


def test_single_quotes_that_the_shell_passed_on_are_explained(capsys):
    assert main(["prove", "stable", "--map", "ricker", "--where", "'r", "=", "1'"]) == 2
    assert 'write "r = 1"' in capsys.readouterr().err


def test_a_command_runs_without_standard_streams(monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    assert [main(["prove", claim]) for claim in ("1 < 2", "2 < 1", "1 <")] == [0, 1, 2]
