"""Find the few nodes to upgrade so that a network's end-to-end delay falls most."""

from netdelay._errors import InputError, NetdelayWarning
from netdelay._native import __version__
from netdelay._network import Network
from netdelay._plan import Plan, Step
from netdelay._read.reading import read

__all__ = [
    "InputError",
    "NetdelayWarning",
    "Network",
    "Plan",
    "Step",
    "__version__",
    "read",
]
