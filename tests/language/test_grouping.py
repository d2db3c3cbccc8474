import pytest

from harvestproofs.kernel.errors import InputError
from harvestproofs.language.request import Request


def notes(claim, map=None, harvest="none", where=(), **options):
    return " ".join(Request(claim, map, harvest, where, **options).notes())


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (("r < 2 implies unstable and r > 2 implies stable", "ricker"), "join all premises"),
        (("x > 0 ⇒ x^3 < 0 ∨ x < 0 ⇒ x^3 > 0",), "join all premises"),
        (("forall x > K: F(x) < x at r = 3", "beverton-holt"), "how much does `at` cover"),
        (("stable and exists! x > 0: F(x) = x at r = 3", "beverton-holt"), "how much does `at` cover"),
        (("D > 0", "beverton-holt", "after", ["D := K - 0.4*K at gamma = 0"]), "how much does `at` cover"),
        (("e^-x²/2 <= 1/2",), "around the whole exponent"),
        (("5.10^-3 < 0.006",), "for a power of ten"),
        (("F(x) = x at r = 3, x = K", "beverton-holt"), "worked out at the new r"),
    ],
)
def test_what_has_two_groupings_is_refused_and_in_a_file_noted(arguments, advice):
    with pytest.raises(InputError, match=advice):
        notes(*arguments)
    assert advice in notes(*arguments, in_file=True)


@pytest.mark.parametrize(
    ("arguments", "note"),
    [
        (("x > 2 implies x > 3 implies x > 1",), "supposes both"),
        (("a > 0 implies a*x > 0 iff x > 0",), "one side of `iff`"),
        (("exists a < b: a^2 = 1 and b^2 = 1",), "does not bind b"),
        (("globally_stable", "r*x*(1 - x/K)", "none", ["0 < x < K"]), "does not limit the starts"),
        (("stable", "allee-beverton-holt", "none", ["F(x) = x", "x < K"]), "or choose the equilibrium"),
        (("x < 0.1 implies extinction", "3x^2/(1 + x^2)"), "does not limit the starts"),
        (("forall x > 0: F(x) < x iff forall x > 0: g(x) < 1", "beverton-holt"), "covers both sides"),
        (("a < b at a = b, b = a",), "before `at` changes"),
        (("R0 > r implies stable", "ricker"), "R0 is a free variable"),
        (("D > 0", "beverton-holt", "after", ["D := gamma/K at gamma = 0.5"]), "is read as covering all"),
        (("e^(r-m)t > 1",), "is not in the exponent"),
        (("diff(F(K), K) > 0", "x*exp(r*(1 - x/K))"), "also moves the model's own K"),
        (("stable", "allee-beverton-holt", "none", ["F(u) = u"]), "or choose the equilibrium"),
        (("F(p) = p and stable", "allee-beverton-holt", "none", ["p = 0.5"]), "for p write stable(p)"),
        (("T < K implies unstable", "ricker", "limiter-after"), "K is the equilibrium under the harvest"),
        (("x0 > 0 implies F(x0) >= x0", "logistic-closure"), "no initial size"),
        (("forall A < x: F(x) < x", "ricker", "none", ["A := 1"]), "binds A afresh"),
        (("F(x) < x", "beverton-holt", "after", {"gamma": 1 / 3}), "is taken as exact"),
        (("-2.9 ≈ -2",), "cut off"),
    ],
)
def test_a_grouping_that_may_surprise_is_noted(arguments, note):
    assert note in notes(*arguments)


def test_two_implications_in_brackets_need_no_note():
    assert notes("(r < 2 implies stable) and (r > 2 implies unstable)", "ricker") == ""
