"""The log-skew-normal family: log amounts follow Azzalini's skew-normal law."""

from lossframe.plugin import from_scipy, hookimpl


@hookimpl
def register_families(register):
    register(from_scipy("skewnorm", "log_skew_normal", log=True))
