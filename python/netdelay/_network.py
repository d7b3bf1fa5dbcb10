"""The immutable network that holds every fact about the world."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netdelay._demand import as_demand
from netdelay._edges import number_ends, split_pairs
from netdelay._errors import InputError
from netdelay._labels import Labels, as_label_array, counted, shown
from netdelay._model import Flags, Floats, Links, Model, PairDemand, Positions
from netdelay._notes import Notes
from netdelay._places import Places
from netdelay._upgrades import Upgrades
from netdelay._values import (
    amounts,
    as_vector,
    frozen,
    is_mapping,
    is_number,
    node_delays,
    node_set,
)

if TYPE_CHECKING:
    from netdelay._read.additions import Additions

PerNode = float | Mapping[Any, float] | ArrayLike


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Nodes with delays, the links between them, and the terms of an upgrade.

    Make one with `netdelay.read` or a `from_*` method. It never changes: each `with_*` method
    returns a new network that shares the links. Delays, demand, zones and the terms of an upgrade
    may also be given as a file or a data frame.

    >>> net = Network.from_edges([("a", "b"), ("b", "c")], delays={"a": 1, "b": 5, "c": 2})
    >>> net
    <Network: 3 nodes, 2 links, delays 1 to 5>
    >>> net.nodes
    ('a', 'b', 'c')
    """

    _model: Model
    _labels: Labels
    _places: Places = field(default_factory=Places)
    _upgrades: Upgrades = field(default_factory=Upgrades)
    _notes: tuple[str, ...] = ()
    _reading: tuple[tuple[str, str], ...] = ()  # Each file, and how it was understood.

    @classmethod
    def from_edges(
        cls,
        edges: Iterable[Iterable[Hashable]] | NDArray[Any],
        delays: PerNode | None = None,
        directed: bool = False,
        link_delays: ArrayLike | None = None,
    ) -> Network:
        """A network from an (m, 2) array or pairs of labels.

        `delays` is None (all 1), a number, a mapping from label, or an array indexed by the labels
        0..n-1, which also declares nodes without links. With no edges at all, a mapping's keys are
        the nodes. `link_delays` has one number for each edge.

        Integer labels are put in ascending order, and others stay in order of first appearance.
        """
        labels, tails, heads = number_ends(*split_pairs(edges))
        given: Any = delays
        if is_mapping(given):
            labels = labels if len(labels) else Labels(list(given.keys()))
        elif given is not None and not is_number(given):
            given = as_vector(given, "delays", "a number, a mapping from label or an array")
            declared = Labels(np.arange(len(given)))
            positions = declared.find(labels.values)
            if (positions < 0).any():
                raise InputError(
                    f"no delay for node {shown(labels.values[positions.argmin()])}: an array of "
                    f"{counted(len(given), 'delay')} is indexed by the labels 0..{len(given) - 1}; "
                    "for other labels give a mapping"
                )
            if len(labels) < len(declared) or not labels.are_integers:
                tails, heads = (positions.astype(np.uint32)[end] for end in (tails, heads))
            labels = declared
        return cls._build(labels, tails, heads, directed, link_delays, given, None, Notes())

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        delays: PerNode | str | None = "delay",
        *,
        link_delays: str | None = None,
        **options: Any,
    ) -> Network:
        """A network from a NetworkX, igraph or rustworkx graph, with its labels and direction.

        `delays` and `link_delays` name attributes. If no node has a "delay", all delays are 1.
        `options` are those of `netdelay.read`.
        """
        from netdelay._read.graphs import read_graph

        return read_graph(graph, delays, link_delays=link_delays, **options)

    @classmethod
    def from_scipy(
        cls,
        matrix: Any,
        delays: PerNode | None = None,
        directed: bool | None = None,
        link_delays: bool = False,
    ) -> Network:
        """A network of the nodes 0..n-1 from a square adjacency matrix.

        Each stored entry of a sparse matrix is a link, even a zero; of a dense one, each that is
        not zero. With `link_delays=True` the entries are the links' delays. `directed=None` makes
        the links one-way unless the matrix is symmetric.
        """
        from netdelay._read.graphs import read_matrix

        return read_matrix(matrix, delays, directed, link_delays)

    @classmethod
    def from_dataframe(
        cls,
        frame: Any,
        source: str | int | None = None,
        target: str | int | None = None,
        **options: Any,
    ) -> Network:
        """A network from a pandas, Polars or Arrow table with a row for each link.

        `source` and `target` name the columns of the ends, if their names are not usual ones.
        `options` are those of `netdelay.read`, and take data frames wherever it takes files.
        """
        from netdelay._read.graphs import read_frame

        return read_frame(frame, source, target, **options)

    def to_networkx(self) -> Any:
        """A NetworkX graph whose nodes, and links if they have one, carry a "delay" attribute."""
        from netdelay._read.graphs import to_networkx

        return to_networkx(self)

    @classmethod
    def _build(
        cls,
        labels: Labels,
        tails: Positions,
        heads: Positions,
        directed: bool,
        link_delays: Any,
        delays: Any,
        default_delay: float | str | None,
        notes: Notes,
    ) -> Network:
        """Checks the values and takes over `tails` and `heads`."""
        if not len(labels):
            raise InputError("the network is empty: it has no links and no nodes")
        if directed not in (True, False):
            raise InputError(f"directed must be True or False, not {shown(directed)}")
        times = None if link_delays is None else _link_delays(labels, tails, heads, link_delays)
        ends = (frozen(np.ascontiguousarray(end, np.uint32)) for end in (tails, heads))
        links = Links(len(labels), next(ends), next(ends), times, bool(directed))
        model = Model(links, node_delays(labels, delays, default_delay, notes))
        return cls(model, labels, _notes=tuple(notes))

    @property
    def nodes(self) -> tuple[Any, ...]:
        """The labels, as they went in. Arrays follow this order, and ties go to the first."""
        return self._labels.all

    @property
    def delays(self) -> Floats:
        """Each node's delay, read-only, in the order of `nodes`."""
        return frozen(self._model.delays.view())

    @property
    def num_nodes(self) -> int:
        return len(self._labels)

    @property
    def num_edges(self) -> int:
        """The number of links, without self-loops and repeats."""
        return self._model.links.graph.num_links

    @property
    def directed(self) -> bool:
        return self._model.links.directed

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed, filled in or left out on the way in."""
        return self._notes

    def with_delays(
        self, delays: PerNode | PathLike[str] | None, *, default_delay: float | str | None = None
    ) -> Network:
        """New delays: a number, a mapping from label, or an array in the order of `nodes`.

        A node that a mapping lacks is an error, unless `default_delay` is given: a number, or the
        "mean", "median" or "max" of the other delays.
        """
        tables, notes = self._additions()
        given = tables.numbers(delays, "delay", "delay")
        model = replace(self._model, delays=node_delays(self._labels, given, default_delay, notes))
        return self._with(self._upgrades.applied(model, self._labels), tables, notes)

    def with_demand(self, demand: Any) -> Network:
        """Weighs the ordered pairs. Pairs that are not named weigh 0; None weighs all alike.

        `demand` is a mapping from (origin, destination), rows of (origin, destination, weight), a
        long or square table (a data frame or a file), or a dense or sparse matrix in the order of
        `nodes`. A weight for each node, as a mapping or an array, weighs a pair by their product.
        """
        tables, notes = self._additions()
        weights = None if demand is None else as_demand(self._labels, tables.demand(demand), notes)
        return self._with(replace(self._model, demand=weights), tables, notes)

    def with_upgrades(
        self,
        candidates: Iterable[Hashable] | PathLike[str] | None = None,
        costs: PerNode | PathLike[str] | None = None,
        delays: PerNode | PathLike[str] | None = None,
        step: float | None = None,
    ) -> Network:
        """Sets the terms of an upgrade. What is left as None stays as it was.

        candidates: the only nodes that may be upgraded.
        costs: the price of each upgrade, for every candidate. The budget is then money.
        delays: what is left after an upgrade. A mapping or an array gives amounts, with 0 for the
            nodes that a mapping lacks. One number is a share: 0.25 leaves a quarter of each delay.
        step: each upgrade takes this much off, and a node may be chosen again.
        """
        tables, notes = self._additions()
        chosen = tables.node_set(candidates, "candidate")
        prices = tables.numbers(costs, "cost", "cost")
        left = tables.numbers(delays, "remaining", "remaining delay")
        terms = self._upgrades.changed(self._labels, notes, chosen, prices, left, step)
        network = self._with(terms.applied(self._model, self._labels), tables, notes)
        return replace(network, _upgrades=terms)

    def with_zones(self, nodes: Iterable[Hashable] | PathLike[str] | None) -> Network:
        """Marks the nodes where trips may start and end, but which no path may cross."""
        tables, notes = self._additions()
        given = () if nodes is None else tables.node_set(nodes, "zone")
        zones = node_set(self._labels, given, "zones")
        return self._with(replace(self._model, zones=zones if zones.any() else None), tables, notes)

    def with_places(
        self,
        coordinates: Mapping[Any, Iterable[float]] | ArrayLike | None = None,
        names: Mapping[Any, str] | Iterable[str] | None = None,
    ) -> Network:
        """Adds (x, y) or (longitude, latitude), and names, for maps and reports.

        Each is a mapping from label, which may lack some nodes, or follows the order of `nodes`.
        """
        return replace(self, _places=self._places.changed(self._labels, coordinates, names))

    def largest_component(self) -> Network:
        """The largest set of nodes that links join, whatever their direction, with its facts."""
        kept = self._in_largest_component()
        if kept.all():
            return self
        labels, terms = Labels(self._labels.values[kept]), self._upgrades.restricted(kept)
        notes = Notes(self._notes)
        notes.add(f"kept the largest component: {len(labels):,} of {len(kept):,} nodes")
        model = terms.applied(_restricted(self._model, kept, notes), labels)
        places = self._places.restricted(kept)
        return Network(model, labels, places, terms, tuple(notes), self._reading)

    def __repr__(self) -> str:
        model = self._model
        low, high = model.delays.min(), model.delays.max()
        parts = [
            counted(self.num_nodes, "node"),
            counted(self.num_edges, "one-way link" if self.directed else "link"),
            f"all delays {low:g}" if low == high else f"delays {low:g} to {high:g}",
        ]
        extras = {
            "link delays": model.links.delays,
            "demand": model.demand,
            "zones": model.zones,
            "candidates": model.candidates,
            "costs": model.costs,
            "partial upgrades": model.remaining,
            "steps": model.step,
        }
        if present := [name for name, fact in extras.items() if fact is not None]:
            parts.append("with " + ", ".join(present))
        return f"<Network: {', '.join(parts)}>"

    @property
    def _coordinates(self) -> Floats | None:
        return self._places.coordinates

    @cached_property
    def _names(self) -> tuple[str, ...] | None:
        """A name for every node, its label where it was given none; or None."""
        if self._places.names is None:
            return None
        pairs = zip(self._places.names.tolist(), self.nodes, strict=True)
        return tuple(name or str(label) for name, label in pairs)

    def _additions(self) -> tuple[Additions, Notes]:
        from netdelay._read.additions import Additions

        notes = Notes(self._notes)
        return Additions(self._labels, notes), notes

    def _with(self, model: Model, tables: Additions, notes: Notes) -> Network:
        reading = self._reading + tables.reading
        return replace(self, _model=model, _notes=tuple(notes), _reading=reading)

    def _in_largest_component(self) -> Flags:
        components = self._model.links.graph.components()
        sizes = np.bincount(components)[components]
        return np.asarray(components == components[sizes.argmax()])

    def _positions(self, labels: Iterable[Hashable]) -> Positions:
        if isinstance(labels, str | bytes) or not hasattr(labels, "__iter__"):
            example = "plan.nodes" if hasattr(labels, "steps") else f"[{shown(labels)}]"
            raise InputError(f"expected a list of nodes, such as {example}")
        return self._labels.require(as_label_array(labels)).astype(np.uint32)

    def _position_of_text(self, text: str) -> int:
        """Finds a node by its label as typed, or else by a name that only it has."""
        wanted = as_label_array([text])
        if self._labels.find_written(wanted)[0] < 0 and (self._names or ()).count(text) == 1:
            return (self._names or ()).index(text)
        return int(self._labels.require(wanted, written=True)[0])

    def _labels_at(self, positions: ArrayLike) -> tuple[Any, ...]:
        return self._labels.at(positions)


def _link_delays(labels: Labels, tails: Positions, heads: Positions, given: Any) -> Floats:
    def owner(link: int) -> str:
        tail, head = labels.at([tails[link], heads[link]])
        return f"the delay of the link from {shown(tail)} to {shown(head)}"

    if is_number(given):
        given = np.full(len(tails), given)
    if is_mapping(given) and not hasattr(given, "__array__"):
        raise InputError("link_delays must be one number for each edge, in their order")
    values = as_vector(given, "link_delays", "one number for each edge")
    if len(values) != len(tails):
        raise InputError(
            f"link_delays has {len(values):,} values for {counted(len(tails), 'edge')}"
        )
    return frozen(amounts(values, owner))


def _restricted(model: Model, kept: Flags, notes: Notes) -> Model:
    """The links, delays, zones and demand of whole components."""
    moved = (np.cumsum(kept) - 1).astype(np.uint32)
    old, inside = model.links, kept[model.links.tails]
    links = Links(
        int(kept.sum()),
        frozen(moved[old.tails[inside]]),
        frozen(moved[old.heads[inside]]),
        None if old.delays is None else frozen(old.delays[inside]),
        old.directed,
    )
    demand = model.demand
    if isinstance(demand, PairDemand):
        served = kept[demand.origins] & kept[demand.destinations]
        if not served.all():
            notes.add(f"left out a demand of {demand.weights[~served].sum():g} to or from the rest")
        demand = PairDemand(
            frozen(moved[demand.origins[served]]),
            frozen(moved[demand.destinations[served]]),
            frozen(demand.weights[served]),
        )
    elif demand is not None:
        demand = frozen(demand[kept])
    zones = frozen(model.zones[kept]) if model.zones is not None else None
    return Model(links, frozen(model.delays[kept]), zones, demand)
