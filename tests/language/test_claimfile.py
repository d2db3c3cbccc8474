"""Reading claim files."""

import json
from pathlib import Path

import pytest

import harvestproofs
from harvestproofs.files import file_names
from harvestproofs.kernel.errors import InputError
from harvestproofs.language.claim_files.claimfile import parse_claim_file, read_claim_file

SAMPLE = """\
map = "ricker"
harvest = "after"
where = ["r = 4"]

[[claim]]
label = "Théorème 1"
show = "K · K < 5²"
where = "gamma in (0, 0.635]"
"""


def claims(text):
    return parse_claim_file(text.encode(), "sample").claims


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end(encoding, newline):
    file = parse_claim_file(SAMPLE.replace("\n", newline).encode(encoding), "sample")
    (claim,) = file.claims
    assert (claim.label, claim.expect, claim.basis) == ("Théorème 1", "proved", "full")
    assert claim.statement["claim"] == "K * K < 5^2"
    assert claim.statement["where"] == ["r = 4", "gamma in (0, 0.635]", "r > 0", "gamma in [0, 1)"]
    assert bool(file.notes) == (encoding == "cp1252")


def test_another_code_page_is_named_as_the_cause():
    with pytest.raises(InputError, match="save it as UTF-8"):
        parse_claim_file('[[claim]]\nshow = "γ > 0"'.encode("cp1253"), "sample")


def test_a_word_processors_quotes():
    assert claims("[[claim]]\nshow = “x > 0”")[0].statement["claim"] == "x > 0"


@pytest.mark.parametrize(
    ("top", "own", "result"),
    [
        ("a = 4", "a in [1, 2]", ["a in [1, 2]"]),
        ("a in [0, 1]", "a = 3", ["a = 3"]),
        ("a = 4", "a > 0", ["a > 0"]),
        ("a = 4", "a = 2*b", ["a = 2*b"]),
        ("a > 0", "a < 2", ["a > 0", "a < 2"]),
        ("a in [0, 1]", "a < b", ["a in [0, 1]", "a < b"]),
        ("a = 4", "b = 1", ["a = 4", "b = 1"]),
        ("a = 4, b = 2", "b = 1", ["a = 4", "b = 1"]),
        ("a := 4", "a := 5", ["a := 5"]),
        ("a = 1", "0 < x < a < b", ["a = 1", "0 < x < a < b"]),
        ("a := 2*b", "a > 0 and a < 1", ["a := 2*b", "a > 0 and a < 1"]),
        ("a := 2*b", "0 < s < a < 1", ["a := 2*b", "0 < s < a < 1"]),
        ("0 < a < b < 1", "b = 1/2", ["0 < a < b < 1", "b = 1/2"]),
        ("a = 4 and b > 0", "a = 1", ["a = 4 and b > 0", "a = 1"]),
        ("a > log(2)", "a > 0", ["a > log(2)", "a > 0"]),
        ("c < a < b", "a > 1", ["c < a < b", "a > 1"]),
    ],
)
def test_a_claims_conditions_add_and_override(top, own, result):
    (claim,) = claims(f'where = ["{top}"]\n[[claim]]\nshow = "a > b"\nwhere = ["{own}"]')
    assert claim.statement["where"] == result


def test_shared_conditions_go_only_to_the_claims_that_they_are_about():
    first, second = claims(
        'map = "ricker"\nharvest = "after"\nwhere = ["r = 4", "Q(y) := y - 1", "z > 1"]\n'
        '[[claim]]\nshow = "stable"\n[[claim]]\nshow = "Q(z) > 0"\nmap = "none"'
    )
    assert first.statement["where"] == ["r = 4", "r > 0", "gamma in [0, 1)"]
    assert second.statement == {
        "claim": "Q(z) > 0",
        "map": None,
        "harvest": "none",
        "where": ["Q(y) := y - 1", "z > 1"],
    }


def test_a_numerical_claim_needs_no_statement():
    (claim,) = claims('map = "ricker"\n[[claim]]\nwhere = "r = 3"\nsimulate = {quantity = "mean", within = [0, 2]}')
    assert (claim.expect, claim.basis, claim.simulate["quantity"]) == ("consistent", "numerical", "mean")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no [[claim]]"),
        ('[[claims]]\nshow = "x > 0"', "did you mean claim"),
        ('[[claim]]\nlabel = "L"\nshwo = "x > 0"', "claim 1 (L): unknown key 'shwo'; did you mean show"),
        ('[[claim]]\nlabel = "L"', "no `show"),
        ("[[claim]]\nshow = x > 0", "line 2"),
        ('[[claim]]\nshow = "x > 0"\nwhere = [1]', "list of texts"),
        ('[[claim]]\nshow = "x > 0"\nexpect = "prove"', "did you mean proved"),
        ('[[claim]]\nshow = "x > 0"\nbasis = "numerical"', "go together"),
        ('[[claim]]\nshow = "x > 0"\nbasis = "partial"', "leaves open"),
        ('[[claim]]\nshow = "x > 0"\ntimeout = -1', "positive"),
        ('[[claim]]\nshow = "x > 0"\ncorrects = "Lemma 9"', "no claim's label"),
        ('[[claim]]\nshow = "x > 0"\nwhere = "y > 0"', "about y"),
        ('map = "ricker"\nharvest = "seno"\nwhere = "gama = 0"\n[[claim]]\nshow = "stable"', "did you mean gamma"),
    ],
)
def test_faults_are_named(text, cause):
    with pytest.raises(InputError) as caught:
        claims(text)
    assert cause in str(caught.value)


def test_file_names_are_safe_unique_and_independent_of_order():
    labels = ["Lemma 3", "../../up", "γ*", "K > 1", "K < 1", "CON", "", "Théorème"]
    names = file_names(labels)
    assert names[:3] == ["lemma-3.json", "up.json", "gamma.json"] and names[-1] == "theoreme.json"
    assert names == file_names(labels[::-1])[::-1]
    assert len(set(file_names(labels * 2))) == 2 * len(labels)


@pytest.mark.parametrize("name", ["manual", "two-readings"])
def test_files_of_the_first_format_keep_their_statements(name):
    path = Path(__file__).parents[1] / "released" / "claim-files" / f"{name}.toml"
    found = [vars(claim) for claim in read_claim_file(path).claims]
    notes = [claim.pop("notes") for claim in found]
    assert all(isinstance(claim.pop("meaning"), list) for claim in found)
    assert not any(claim.pop(key) for claim in found for key in ("uses", "result", "finding"))
    assert found == json.loads(path.with_suffix(".json").read_text("utf-8"))
    assert name == "manual" or all(notes)


@pytest.mark.parametrize(
    ("top", "own", "result"),
    [
        ("0 < a < b", "a > 1/2", ["a < b", "a > 1/2"]),
        ("0 < a < b", "a in [1, 2]", ["a < b", "a in [1, 2]"]),
        ("a in [0, b]", "a = 2", ["a <= b", "a = 2"]),
        ("0 <= a <= 2*b", "a in [0, 5]", ["a in [0, 5]"]),
        ("a in (0, tanh(1))", "a > 1", ["a > 1"]),
        ("a in (0, integral(t, t, 0, 1))", "a > 1", ["a > 1"]),
        ("a := 2*b", "a > 1", ["a > 1"]),
        ("a = 2*b", "a > 1", ["a > 1"]),
        ("a in [0, 1]", "a > 1/2", ["a > 1/2"]),
        ("a >= 0, a <= 1", "a > 1/2", ["a <= 1", "a > 1/2"]),
        ("a in [0, 1]", "a > 0", ["a > 0"]),
        ("a in (0, 1]", "a > 0", ["a > 0"]),
        ("a in [0, 1]", "a > 2", ["a > 2"]),
    ],
)
def test_what_is_replaced_is_said(top, own, result):
    (claim,) = claims(f'where = ["{top}"]\n[[claim]]\nshow = "a > b"\nwhere = ["{own}"]')
    assert claim.statement["where"] == result
    assert "is replaced" in claim.notes[0]


@pytest.mark.parametrize("where", ["y < x", "-1 < x < y < 1"])
def test_a_file_keeps_the_default_for_x_unless_a_condition_is_on_x_itself(where):
    (claim,) = claims(f'map = "ricker"\n[[claim]]\nshow = "F(x) > y"\nwhere = "{where}"')
    assert "x > 0" in claim.statement["where"] and "x > 0 is assumed" in claim.notes[0]


@pytest.mark.parametrize("other", ["none", "ricker"])
def test_a_shared_condition_on_the_state_may_be_idle_under_another_map(other):
    first, second = claims(
        'map = "N_{t+1} = 2 N_t/(1 + N_t)"\nwhere = "N > 1"\n'
        f'[[claim]]\nshow = "F(N) < N"\n[[claim]]\nmap = "{other}"\nshow = "1 < 2"'
    )
    assert first.statement["where"] == ["x > 1"] and "`N > 1` is left out" in second.notes[0]


def test_a_definition_that_needs_a_map_goes_alone_and_not_unseen():
    (claim,) = claims('map = "ricker"\nwhere = "c := F(1), a > 0"\n[[claim]]\nmap = "none"\nshow = "a > c"')
    assert claim.statement["where"] == ["a > 0"]
    assert "c needs a map" in claim.notes[0]
    with pytest.raises(InputError, match="give a map"):
        claims('where = "c := f(2)"\n[[claim]]\nshow = "c = 4"')


def test_notes_reach_every_form_of_the_table(tmp_path):
    path = tmp_path / "claims.toml"
    path.write_text('where = "z > 1"\n[[claim]]\nshow = "z > 0"\n[[claim]]\nlabel = "other"\nshow = "1 < 2"')
    result = harvestproofs.prove(path)
    assert [len(row["notes"]) for row in result.as_json()["claims"]] == [0, 1]
    assert "note on other: the shared `z > 1` is left out" in str(result)
    assert all("is left out" in text for text in (result._repr_html_(), result.markdown(), result.latex()))


def test_hints_use_the_maps_own_letter():
    text = "map = 'N_{t+1} = \\frac{2N_t}{1 + N_t}'\n[[claim]]\nshow = 'exists N: F(N) = N'\nhints = 'N = 1'"
    (claim,) = parse_claim_file(text.encode(), "sample", {"hints": ["N_t = 0"]}).claims
    assert claim.hints == ["x = 1", "x = 0"]


@pytest.mark.parametrize("show", ["\\theta > 0", "\\frac{1}{2} > 0", "\\gamma > 0"])
def test_latex_in_double_quotes_is_not_misread(show):
    with pytest.raises(InputError, match="single quotes"):
        claims(f'[[claim]]\nshow = "{show}"')


@pytest.mark.parametrize(
    ("show", "where", "read"),
    [
        (r"\eps + \Rzero > \xstar", r"\eps > 0, \Rzero := 2*r", "eps + Rzero > xstar"),
        (r"forall \del > 0: \del > 0", "r = 1", "forall del > 0: del > 0"),
        ("ln2(1+a) > 0", "ln2 := log(2)", "ln2*(1+a) > 0"),
        ("a on > 2 div", "on > 0, div > 0", "a*on > 2*div"),
        ("sqrt[3]{8} = 2", "r = 1", "sqrt(3)*(8) = 2"),
        ("K ~= 1", "r = 1", "K ~= 1"),
        ("x[1] > x", "r = 1", "x*(1) > x"),
        ("R₀ > R_0", "r = 1", "R0 > R_0"),
    ],
)
def test_a_file_keeps_the_released_reading_with_a_note(show, where, read):
    (claim,) = claims(f"map = 'ricker'\n[[claim]]\nshow = '{show}'\nwhere = '{where}'")
    assert claim.statement["claim"] == read and claim.notes


@pytest.mark.parametrize("where", [r"x \sim -1", r"\eps*x^\dagger > 0", "x > 0 on [0, 1]"])
def test_an_operator_or_a_word_in_a_condition_is_no_variable(where):
    with pytest.raises(InputError):
        claims(f"[[claim]]\nshow = 'x > 0'\nwhere = '{where}'")


@pytest.mark.parametrize("show", ["tan x > x", "log2(2*4) = 3", "W(exp(a)) > 0", "0·5 = 1/2", "a \\pm b > 0"])
def test_a_plain_misreading_is_refused_in_a_file_too(show):
    with pytest.raises(InputError):
        claims(f"[[claim]]\nshow = '{show}'")
