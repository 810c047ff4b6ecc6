"""How large to make the studies that advice suggests, so that each ends in a minute or two."""

from collections.abc import Iterable

from ...sim.documents.common import Resolved
from .terms import parts_of

STAFF_SECONDS = 120.0
"""The limit on a search for a roster."""
DAYS_OF_A_RUN = 100
"""Those that `run` and `stress` play unless they are told otherwise."""
DAYS_OF_A_COMPARISON = 200
"""Those of `compare`."""
# Seconds of one core, as measured on the built-ins. Two cores get through this many in a minute.
_SECONDS = 120.0
_SECONDS_A_JOB = {"lookahead": 0.012, "replan": 0.0015, "cover": 0.001}
_SECONDS_A_PLAIN_JOB = 0.0006
_WEEK = 7
_FEWEST_WEEKS = 2


def days_in_a_minute(resolved: Resolved, policies: Iterable[str], usual: int) -> int | None:
    """The days for a study that has a side under each of these policies, or None if its `usual` days will do."""
    a_job = sum(_SECONDS_A_JOB.get(parts_of(policy).dispatcher, _SECONDS_A_PLAIN_JOB) for policy in policies)
    with_warm_up = 1 + resolved.get("warm_up_days", 0) / resolved.get("period_days", 1)
    days = _SECONDS / max(a_job * with_warm_up * resolved.get("jobs_a_day", 0.0), 1e-9)
    return None if days >= usual else _WEEK * max(_FEWEST_WEEKS, int(days // _WEEK))
