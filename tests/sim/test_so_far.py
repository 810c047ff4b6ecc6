"""A comparison that is watched as its days come in."""

from callout.policies import load_policy
from callout.reports.studies.compare.tables import figures_so_far
from callout.sim import Runner, compare

POLICIES = [load_policy("sched7+nearest"), load_policy("sched7+reserve")]


def test_watching_changes_no_figure_and_each_sight_is_of_the_first_days(attica):
    sights = []
    watched = compare(attica, POLICIES, days=30, runner=Runner(1, so_far=sights.append))
    assert watched.summary == compare(attica, POLICIES, days=30, runner=Runner(1)).summary
    assert [[side["days"] for side in sides] for sides in sights] == [[10], [10, 10], [20, 20], [30, 30]]
    assert sights[2] == compare(attica, POLICIES, days=20, runner=Runner(1)).summary["policies"]
    table = figures_so_far(sights[1])
    assert table.title == "The first 10 days"
    assert table.rows[0] == ["Calls missed", *(side["metrics"]["emergency_miss_rate"] for side in sights[1])]
