import math
from dataclasses import replace

import pytest

from railsite.case import read_case
from railsite_dashboard.kit import text


@pytest.mark.parametrize(
    ("value", "long", "short"),
    [
        (0, "€0", "€0"),
        (-1e-9, "€0", "€0"),
        (12.345, "€12.3", "€12.3"),
        (999_999, "€999,999", "€999,999"),
        (999_999.9, "€1 million", "€1M"),
        (-14_306_000, "−€14.31 million", "−€14.31M"),
        (24_001_000, "€24.00 million", "€24.00M"),
        (2.5043e9, "€2,504 million", "€2,504M"),
        (2.5e11, "€250.00 billion", "€250.00bn"),
    ],
)
def test_money(value, long, short):
    assert (text.money(value, "€"), text.money(value, "€", short=True)) == (long, short)


@pytest.mark.parametrize(
    ("gap", "shown"),
    [(0, "0%"), (0.01, "1%"), (0.00001, "0.01%"), (0.00991, "1%"), (math.inf, "not yet known")],
)
def test_a_gap_is_never_rounded_down(gap, shown):
    assert text.gap_percent(gap) == shown


def test_count():
    assert [text.count(n, "depot") for n in (0, 1, 1200)] == ["0 depots", "1 depot", "1,200 depots"]


def test_only_bundled_networks_are_taken_to_be_in_euros():
    case = read_case("northern-netherlands")
    assert text.currency(case) == "€"
    assert text.currency(replace(case, name="mine")) == ""


def test_chart_text_leaves_plotly_nothing_to_read():
    assert not {"<", "$", "{"} & set(text.chart_text("<b>$x$ %{y}"))


@pytest.mark.parametrize(
    ("name", "in_euros", "in_any_currency"),
    [
        ("cost", "Cost (€ a year)", "Cost (a year)"),
        ("fee", "Fee (€)", "Fee"),
        ("first_depot", "First depot", "First depot"),
    ],
)
def test_headings_name_the_currency_only_where_it_is_known(name, in_euros, in_any_currency):
    labels = {"cost": "Cost (¤ a year)", "fee": "Fee (¤)"}
    assert text.column_heading(name, labels, "€") == in_euros
    assert text.column_heading(name, labels) == in_any_currency


@pytest.mark.parametrize(
    ("named", "amount"), [("$", "−$1,200"), ("CHF", "−CHF\u00a01,200"), ("kr.", "−kr.\u00a01,200")]
)
def test_a_named_currency_outranks_the_euro(named, amount):
    symbol = text.currency(read_case("northern-netherlands").with_settings(currency=named))
    assert text.money(-1200, symbol) == amount
    assert text.with_currency("Cost (¤ a year)", symbol) == f"Cost ({named} a year)"
