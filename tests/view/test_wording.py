import pytest

from cadsat.figures import trimmed
from cadsat.verifier.review import measure
from cadsat.view.wording import margin_figures


@pytest.mark.parametrize(
    ("value", "unit", "figures"),
    [
        (79.5, "mm", ("79.5", "80.0", "0.5")),
        (80.0009, "mm", ("80.0", "80.0", "0.0")),  # within the tolerance
        (80.004, "mm", ("80.004", "80.000", "-0.004")),
        (80.00002, "kg", ("80.00002", "80.00000", "-0.00002")),
    ],
)
def test_the_figures_of_a_margin_agree_with_its_verdict(value, unit, figures):
    assert margin_figures(measure("rule", "it", value, "<=", 80, unit), 1) == figures


def test_only_decimals_lose_their_zeros():
    assert [trimmed(100), trimmed(100, 0), trimmed(2.50), trimmed(-1e-9)] == [
        "100",
        "100",
        "2.5",
        "0",
    ]
