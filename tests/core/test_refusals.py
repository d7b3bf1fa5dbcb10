"""Bad arguments raise InputError and name the cause."""

import math

import pytest

import netdelay as nd

NET = nd.Network.from_edges([("a", "b"), ("b", "c"), ("c", "a")], {"a": 1, "b": 5, "c": 2})


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        *(
            ({"budget": budget}, "budget")
            for budget in (-1, "5", None, math.nan, math.inf, True, 2.5, 10**400)
        ),
        ({"method": "gready"}, "unknown method 'gready'.*did you mean greedy"),
        ({"method": None}, "unknown method"),
        ({"method": "pcs"}, "equal delays.*gs"),
        ({"effort": "huge"}, "unknown effort.*thorough"),
        ({"method": "gs", "effort": "quick"}, "takes no effort; use auto"),
        ({"method": "greedy", "time_limit": 1}, "takes no time_limit"),
        ({"time_limit": -1}, "time_limit"),
        ({"epsilon": 0.1}, "takes no epsilon; use gs or pcs"),
        ({"method": "gs", "epsilon": 0}, "epsilon must lie between"),
        ({"method": "gs", "epsilon": 1e-4}, r"needs [\d,]{12,} pairs"),
        ({"method": "gs", "epsilon": 1e-300}, "needs inf pairs"),
        ({"method": "gs", "epsilon": 0.1, "samples": 5}, "only one"),
        ({"method": "gs", "samples": 10**12}, "1,000,000,000,000 pairs"),
        *(({"samples": samples}, "samples") for samples in (0, -3, 1.5, "many")),
        *(({"seed": seed}, "seed") for seed in (-1, 2**64, 0.5, "x")),
        *(({"threads": threads}, "threads") for threads in (0, -2, 10**6)),
        *(({"max_memory": size}, "max_memory") for size in (0, -5, "lots", math.nan, 100)),
        ({"progress": 3}, "progress"),
    ],
)
def test_minimize(arguments, cause):
    with pytest.raises(nd.InputError, match=cause):
        nd.minimize(NET, **{"budget": 1, **arguments})


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: nd.minimize([("a", "b")]), "expected a Network, not list"),
        (lambda: nd.evaluate(NET, ["z"]), "'z'"),
        (lambda: nd.evaluate(NET, "a"), "list of nodes"),
        (lambda: nd.evaluate(NET, ["a"], exact="yes"), "exact"),
        (lambda: nd.evaluate(NET, ["a"], exact=True, samples=9), "only one"),
        (lambda: nd.evaluate(NET, ["a"], exact=False, samples=10**14), "memory"),
        (lambda: nd.evaluate(NET.with_upgrades(candidates=["a"]), ["b"]), "'b' is not one of"),
        (lambda: nd.distances(NET, "z"), "'z'"),
        (lambda: nd.gains(NET, upgraded=["z"]), "'z'"),
        (lambda: nd.random_set_size(0.1, 1), "delta"),
        (lambda: nd.long_path_total(NET, -1), "epsilon"),
        (lambda: nd.minimize(NET.with_delays(1e308)), "too large to add up"),
        (lambda: nd.minimize(NET.with_upgrades(step=1e-9), 10**9), "larger step"),
        (
            lambda: nd.minimize(NET.with_delays(1).with_upgrades(delays=0.5), 1, "pcs"),
            "whole delay.*gs",
        ),
        (
            lambda: nd.minimize(nd.Network.from_edges([(0, 1)], link_delays=[2]), 1, "pcs"),
            "link delays.*gs",
        ),
    ],
)
def test_other_calls(call, cause):
    with pytest.raises(nd.InputError, match=cause):
        call()
