"""The result of running several methods on one network."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from netdelay._output import comparison_text, plan_text, table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from netdelay._output.files import PathLike


@dataclass(frozen=True)
class Row:
    """One method at one budget."""

    method: str
    budget: float
    nodes: tuple[Hashable, ...]
    reduction: float
    interval: tuple[float, float]
    seconds: float | None
    """The time to choose the nodes. None where they are the first picks of a slow, longer run."""
    cut_short: bool


@dataclass(frozen=True, repr=False)
class Comparison:
    """The methods side by side, all scored exactly or all on one shared sample."""

    rows: tuple[Row, ...]
    """By method, then by rising budget."""
    skipped: dict[str, str]
    """The reason for each method that did not run."""
    exact: bool
    samples: int
    """The number of nodes in the shared sample. 0 when `exact`."""
    seed: int
    has_costs: bool
    """Whether a budget is money, and not a number of upgrades."""
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return table.as_text([*comparison_text.blocks(self), plan_text.notes(self.notes)])

    def _repr_html_(self) -> str:
        return table.as_html([*comparison_text.blocks(self), plan_text.notes(self.notes)])

    def to_dataframe(self, library: str = "pandas") -> Any:
        """The rows as a `pandas`, `polars` or `pyarrow` table."""
        from netdelay._output import records

        return records.to_frame(records.comparison_columns(self), library)

    def save(self, path: PathLike) -> None:
        """Writes the rows as `.csv` or `.json`."""
        from netdelay._output import export

        export.save_comparison(self, path)

    def plot(self, path: PathLike | None = None, *, ax: Axes | None = None) -> Axes:
        """Draws each method's reduction against the budget. See `Plan.plot_map`."""
        from netdelay import _plots

        return _plots.plot_comparison(self, path, ax)

    def _by_method(self) -> dict[str, list[Row]]:
        """Each method's rows, the best at the largest budget first."""
        groups: dict[str, list[Row]] = {}
        for row in self.rows:
            groups.setdefault(row.method, []).append(row)
        ranked = sorted(groups.values(), key=lambda rows: -round(rows[-1].reduction, 12))
        return {rows[0].method: rows for rows in ranked}
