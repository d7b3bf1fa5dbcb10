"""Sampled figures are flagged, consistent, and as sure as they say."""

import numpy as np
import pytest
from cases import city_network, close, hub_network, road_network

import netdelay as nd

NETWORKS = {"hubs": hub_network(1500), "roads": road_network(36), "city": city_network(30)}


@pytest.mark.parametrize("name", NETWORKS)
@pytest.mark.parametrize("method", ["gs", "random"])
def test_intervals_hold_the_exact_reduction(name, method):
    net = NETWORKS[name]
    exact = nd.minimize(net, 3, method)
    plans = [nd.evaluate(net, exact.nodes, exact=False, seed=seed) for seed in range(100)]
    low, high = np.array([plan.interval for plan in plans]).T
    assert np.mean((low <= exact.reduction) & (exact.reduction <= high)) >= 0.9
    assert np.mean(high - low) / 2 <= 0.1 * exact.reduction
    assert np.mean([plan.before for plan in plans]) == pytest.approx(exact.before, rel=0.01)


def test_a_sampled_plan_says_so_and_adds_up():
    plan = nd.minimize(hub_network(30_000), 4, "gs")
    assert not plan.exact
    assert plan.samples > 0
    assert plan.interval[0] < plan.reduction < plan.interval[1]
    assert 1 - plan.after / plan.before == close(plan.reduction)
    assert sum(step.gain for step in plan.steps) == close(plan.before - plan.after)
    assert (plan.steps[-1].reduction, plan.steps[-1].interval) == (plan.reduction, plan.interval)


def test_more_samples_narrow_the_interval():
    net = NETWORKS["roads"]
    nodes = nd.minimize(net, 3, "gs").nodes
    few, many = (
        np.diff(nd.evaluate(net, nodes, exact=False, samples=count).interval)
        for count in (32, 1024)
    )
    assert many < few / 3
