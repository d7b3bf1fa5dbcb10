"""Find the few nodes to upgrade so that a network's end-to-end delay falls most."""

from netdelay import reference
from netdelay._compare import compare
from netdelay._comparison import Comparison
from netdelay._errors import InputError, NetdelayWarning
from netdelay._measures import betweenness, distances, gains, path_counts
from netdelay._native import __version__
from netdelay._network import Network
from netdelay._plan import Plan, Step
from netdelay._read.reading import read
from netdelay._solve import evaluate, minimize
from netdelay._theorems import long_path_total, random_set_size

__all__ = [
    "Comparison",
    "InputError",
    "NetdelayWarning",
    "Network",
    "Plan",
    "Step",
    "__version__",
    "betweenness",
    "compare",
    "distances",
    "evaluate",
    "gains",
    "long_path_total",
    "minimize",
    "path_counts",
    "random_set_size",
    "read",
    "reference",
]
