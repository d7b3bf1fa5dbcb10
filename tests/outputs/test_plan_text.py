import dataclasses

import pytest
from hypothesis import given
from hypothesis import strategies as st

import netdelay as nd
from netdelay._output import words

PATH = nd.Network.from_edges([("a", "b"), ("b", "c")], {"a": 1, "b": 6, "c": 2})


def test_an_exact_plan_prints_its_steps_and_totals():
    # The six trips take 1, 7, 6, 6, 8 and 2; without b's delay, 1, 1, 0, 0, 2 and 2.
    assert str(nd.evaluate(PATH, ["b"])).splitlines() == [
        "Rank  Node  Delay     Saves    So far",
        "----  ----  -----  --------  --------",
        "   1  b         6  80.0000%  80.0000%",
        "",
        "Reduction:    80.0000% (exact)",
        "Average trip: from 5 to 1",
        "Total delay:  from 30 to 6",
    ]


def test_a_sampled_plan_says_so(sampled_plan):
    for text in (str(sampled_plan), repr(sampled_plan), sampled_plan._repr_html_()):
        assert "estimated" in text
        assert words.percent_range(sampled_plan.interval) in text
        assert f"{100 * sampled_plan.reduction:.4f}" not in text


@pytest.mark.parametrize(
    ("share", "interval", "figure", "span"),
    [
        (0.123456, (0.1112, 0.1357), "12.3%", "11.1% to 13.6%"),
        (0.523456, (0.4712, 0.5757), "52%", "47% to 58%"),
        (0.00051234, (0.000461, 0.000563), "0.051%", "0.046% to 0.057%"),
    ],
)
def test_an_estimate_has_only_the_digits_that_it_earned(share, interval, figure, span):
    assert words.estimated_percent(share, interval) == figure
    assert words.percent_range(interval) == span


@given(st.floats(0, 1), st.floats(0, 1))
def test_a_printed_interval_holds_the_true_one(first, second):
    interval = min(first, second), max(first, second)
    low, high = (float(end[:-1]) / 100 for end in words.percent_range(interval).split(" to "))
    assert low <= interval[0] + 1e-8
    assert interval[1] - 1e-8 <= high


def test_rounding_never_hides_a_saving():
    assert words.percent(3e-8) == "0.000003%"
    assert words.percent(0.9999, 1) == "99.99%"
    assert words.change(412.31, 412.29, 0) == "from 412.31 to 412.29"
    assert words.change(412.31, 351.2, 256) == "from about 410 to 350"
    assert words.change(412.31, 351.2, 4096) == "from about 412 to 351"
    assert words.change(412.31, 412.1, 256, "s") == "by about 0.21 s, from about 410"


def test_money_and_steps_are_shown():
    network = PATH.with_upgrades(["b"], costs={"b": 1250.5}, step=2)
    text = str(nd.minimize(network, 3000))
    assert "2,501 of a budget of 3,000" in text
    assert "Lowered to" in text
    assert "b from 6 to 2" in text


def test_unreachable_demand_is_shown():
    network = nd.Network.from_edges([(1, 2), (3, 4)]).with_demand({(1, 2): 5, (1, 4): 7.5})
    assert "1 ordered pair with no path (demand 7.5)" in str(nd.evaluate(network, [1]))


def test_the_search_is_described(plan):
    assert plan.route in str(plan)
    stopped = dataclasses.replace(plan, cut_short=True, optimal=False, bound=0.75, notes=("Hm",))
    for expected in ("time limit", "can exceed 75.0000%", "Note: Hm"):
        assert expected in str(stopped)
    assert "Proof" not in str(dataclasses.replace(stopped, bound=1.0))
    assert "optimal: no plan" in str(dataclasses.replace(plan, optimal=True))


def test_an_empty_plan_prints():
    assert str(nd.evaluate(nd.Network.from_edges([], {"alone": 1}), [])).startswith("No upgrades.")


def test_labels_stay_text(awkward):
    _, plan = awkward
    assert all(line.isprintable() for line in str(plan).split("\n"))
    assert r"\x1b[31mred\nline\u202e" in str(plan)
    assert "[/bold]" in str(plan)
    assert "<img" not in plan._repr_html_()
    assert "&lt;img" in plan._repr_html_()


def test_wide_letters_keep_the_columns_straight():
    network = nd.Network.from_edges([("東京", "Oslo")])
    tokyo, oslo = str(nd.evaluate(network, ["東京", "Oslo"])).splitlines()[2:4]
    assert len(tokyo) + 2 == len(oslo)


@pytest.mark.parametrize("library", ["pandas", "polars", "pyarrow"])
def test_a_plan_converts_to_a_data_frame(plan, library):
    pytest.importorskip(library)
    frame = plan.to_dataframe(library)
    assert [str(node) for node in frame["node"]] == list(plan.nodes)
    assert float(str(frame["reduction"][4])) == plan.reduction


@pytest.mark.parametrize("library", ["polars", "pyarrow"])
@pytest.mark.parametrize("labels", [(1, "a"), (1, 2**70), ((0, "a"), (0, "b"))])
def test_labels_that_arrow_cannot_hold_become_text(library, labels):
    pytest.importorskip(library)
    network = nd.Network.from_edges([labels])
    frame = nd.evaluate(network, labels).to_dataframe(library)
    assert [str(node) for node in frame["node"]] == [str(label) for label in labels]
    assert len(nd.compare(network, 2, "greedy").to_dataframe(library)) == 2


def test_an_unknown_frame_library_is_refused(plan):
    with pytest.raises(nd.InputError, match="pandas, polars, pyarrow"):
        plan.to_dataframe("excel")
