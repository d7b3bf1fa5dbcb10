"""The result of choosing or scoring upgrades."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from netdelay._output import plan_text, table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from netdelay._network import Network
    from netdelay._output.files import PathLike


@dataclass(frozen=True)
class Step:
    """One pick of a plan."""

    node: Hashable
    delay: float
    """The node's delay just before this pick."""
    gain: float
    """How far this pick lowers the total, given the picks before it."""
    reduction: float
    """The reduction of the plan up to and including this pick."""
    interval: tuple[float, float]
    """The 95% interval of `reduction`."""
    remaining: float
    """The node's delay just after this pick."""
    cost: float


@dataclass(frozen=True, repr=False)
class Plan:
    """Nodes to upgrade, and what upgrading them saves."""

    nodes: tuple[Hashable, ...]
    """In pick order. With upgrades by steps, a node appears once for each step."""
    before: float
    after: float
    reduction: float
    """`1 - after / before`, and 0 when `before` is 0."""
    exact: bool
    """False when the figures are estimates from a sample."""
    interval: tuple[float, float]
    """The 95% interval of `reduction`. Both ends are equal when `exact`."""
    steps: tuple[Step, ...]
    optimal: bool
    """Whether no plan within the budget is better, by proof."""
    bound: float | None
    """A proved ceiling on the reduction of any plan within the budget."""
    method: str | None
    """The method that was asked for. `None` for a list of nodes that was only scored."""
    route: str | None
    """How the nodes were found, in a few words."""
    budget: float | None
    spent: float
    cut_short: bool
    """Whether the time limit ended the search."""
    seed: int
    samples: int
    """The number of nodes sampled to score the plan. 0 when `exact`."""
    trips: float
    """The demand that the totals cover, so `before / trips` is the average trip."""
    unreachable_pairs: int
    """Ordered pairs with demand and no path. They are left out of both totals."""
    unreachable_demand: float
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return plan_text.one_line(self)

    def __str__(self) -> str:
        return table.as_text([*plan_text.blocks(self), plan_text.notes(self.notes)])

    def _repr_html_(self) -> str:
        return table.as_html([*plan_text.blocks(self), plan_text.notes(self.notes)])

    def to_dataframe(self, library: str = "pandas") -> Any:
        """One row for each step, as a `pandas`, `polars` or `pyarrow` table."""
        from netdelay._output import records

        return records.to_frame(records.plan_columns(self), library)

    def save(self, path: PathLike, network: Network | None = None) -> None:
        """Writes `.json`, which `Plan.load` reads again, `.csv` or `.geojson`.

        `network` adds the nodes' names, and gives GeoJSON its coordinates.
        """
        from netdelay._output import export

        export.save_plan(self, path, network)

    @staticmethod
    def load(path: PathLike) -> Plan:
        """Reads a plan that `save`, `--output` or `--json` wrote as JSON."""
        from netdelay._output import saved

        return saved.load_plan(path)

    def plot_map(
        self, network: Network, path: PathLike | None = None, *, ax: Axes | None = None
    ) -> Axes:
        """Draws the network with the upgrades ranked and named, on its coordinates if it has any.

        It draws onto `ax` or a new figure, and saves to `path` (`.png`, `.svg` or `.pdf`) if given.
        """
        from netdelay import _plots

        return _plots.plot_map(self, network, path, ax)

    def plot_curve(self, path: PathLike | None = None, *, ax: Axes | None = None) -> Axes:
        """Draws the reduction against the budget, with its 95% band. See `plot_map`."""
        from netdelay import _plots

        return _plots.plot_curve(self, path, ax)

    def report(
        self,
        network: Network,
        path: PathLike,
        *,
        unit: str | None = None,
        title: str | None = None,
        threads: int | None = None,
    ) -> None:
        """Writes one HTML file that explains the plan and works offline.

        `network` is the one that the plan was made or scored on. `unit` names the unit of its
        delays, such as "minutes".
        """
        from netdelay import _report

        _report.write(self, network, path, unit=unit, title=title, threads=threads)
