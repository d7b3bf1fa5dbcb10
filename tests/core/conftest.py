import os

from hypothesis import HealthCheck, settings

# NETDELAY_EXAMPLES=5000 searches deeper, with a fresh seed.
settings.register_profile(
    "netdelay",
    max_examples=int(os.environ.get("NETDELAY_EXAMPLES", 90)),
    derandomize="NETDELAY_EXAMPLES" not in os.environ,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("netdelay")
