"""Where `dmexclp` posts units, worked out on paper. Only a unit in a call's own region is in time for it."""

import numpy as np
import pytest
from kit import play

from callout.policies import load_dispatcher, load_policy
from callout.policies.dispatch.cover import Cover
from callout.policies.dispatch.cover_gains import NO_STATION, gains_of_moves
from callout.policies.registry import default_policies
from callout.scenarios import load_scenario, with_settings
from callout.sim import Activity, NurseState, Runner, Trigger, View, run
from callout.sim.timetable import Timetable

STATIONS = "station,region\nSA,A\nSB,B\nSC,C\n"
# So rare that none is drawn, and the listed calls are all that come.
RARE = 1e-7


def fleet(village, rates, units, calls, hours="08:00,16:00"):
    """Units at B, which answer ten-minute calls there, and so come free 15 minutes after each."""
    by_region = ", ".join(f"{region} = {rate}" for region, rate in rates.items())
    return village(
        f'idle = "base"\n[emergencies]\ntarget_minutes = 6\nservices = ["jab"]\nper_hour_by_region = {{ {by_region} }}',
        stations=STATIONS,
        nurses=[f"U{n},B,{hours},,,,1,all" for n in range(units)],
        emergencies=[f"E{n},B,jab,{called},60" for n, called in enumerate(calls)],
    )


def posts(scenario, days=1):
    """For each day, the regions that units drive to after their calls."""
    arrivals = play(scenario, "none+dmexclp", days).events.query("event == 'return_end'")
    return [arrivals.region[arrivals.day == day].tolist() for day in range(1, days + 1)]


def calls_in_c_at(hour):
    """In that hour of the clock calls come only in C, and in every other only in A."""
    return {"A": [RARE * (n != hour) for n in range(24)], "C": [RARE * (n == hour) for n in range(24)]}


@pytest.mark.parametrize(("called", "post"), [("09:44", "A"), ("09:45", "C"), ("10:44", "C"), ("10:45", "A")])
def test_a_unit_is_posted_by_the_rates_of_the_hour_in_which_it_comes_free(village, called, post):
    assert posts(fleet(village, calls_in_c_at(10), 1, [called])) == [[post]]


def test_the_hour_is_that_of_the_clock_on_every_day_of_a_run(village):
    # The unit comes free by 10:25, and again at 15:35.
    scenario = fleet(village, calls_in_c_at(10), 1, ["10:05", "15:05"], hours="00:00,24:00")
    assert scenario.continuous
    assert posts(scenario, days=3) == [["C", "A"]] * 3


def test_two_units_that_are_posted_at_one_moment_mind_each_other(village):
    # Alone, each would go to A, which has three calls in four. Once one is bound there, it is all but never busy.
    scenario = fleet(village, {"A": 3 * RARE, "C": RARE}, 2, [])
    free = tuple(NurseState(nurse, Activity.WAITING, 1, 600.0, False, ()) for nurse in scenario.nurses)
    timetable = Timetable(scenario.settings, scenario.roads)
    view = View(600.0, Trigger.COMPLETION, free, (), (), timetable, scenario, 1, 0)
    assert load_dispatcher("dmexclp").dispatch(view).moves == {"U0": 0, "U1": 2}


@pytest.mark.parametrize("name", ["dmexclp", "cover", "lookahead"])
def test_a_model_that_cannot_judge_posts_says_so_and_posts_nobody_unasked(village, name):
    known = fleet(village, {"A": 1}, 2, [])
    blind = with_settings(known, {"cannot_answer": {"bases": "the log names no units"}})
    assert load_dispatcher(name).note(known) is None
    assert "as the log names no units. So it cannot show what moving" in load_dispatcher(name).note(blind)
    assert default_policies(blind) == ["none+queue", "none+nearest"]


def test_the_gain_of_a_move_is_what_it_covers_less_what_it_leaves():
    # Two regions, with 70% and 30% of the calls. A unit is busy half the time, and reaches only its own region.
    missed = np.array([[0.5, 1.0], [1.0, 0.5]])
    wanted = np.outer([0.4, 0.6], [0.7, 0.3])
    # Both units are in the first. One that sets out for the second is there only at the later moment.
    ways = np.array([[[0, 0], [0, 1]]] * 2)
    regions = np.array([0, 0])
    alone = gains_of_moves(missed, wanted, regions, np.array([0, NO_STATION]), ways, np.array([1]))
    assert alone.tolist() == [[0, pytest.approx(0.6 * (0.3 * 0.5 - 0.7 * 0.25))]]
    # The first is already bound for the second region, and would gain by turning back.
    followed = gains_of_moves(missed, wanted, regions, np.array([1, 0]), ways, np.array([0, 1]))
    assert followed[0].tolist() == [pytest.approx(0.6 * (0.7 * 0.25 - 0.3 * 0.5)), 0]
    assert followed[1].tolist() == [0, pytest.approx(0.6 * (0.3 * 0.25 - 0.7 * 0.5))]


class Curious(Cover):
    """It counts how often a busy unit's expected finish has moved since it last looked."""

    moved = 0

    def dispatch(self, view):
        busy = {(state.job, state.free_at) for state in view.nurses if state.job and not state.trip}
        before = getattr(self, "_busy", set())
        Curious.moved += len({job for job, _ in busy - before} & {job for job, _ in before})
        self._busy = busy
        return super().dispatch(view)


def test_cover_decides_the_same_without_news_of_the_busy_and_a_subclass_still_gets_that():
    scenario = load_scenario("ambulance")
    own = load_policy("none+cover")
    derived = own._replace(dispatcher=Curious())
    assert own.ignores_the_busy()
    jobs = [run(scenario, policy, days=1, runner=Runner(workers=1)).jobs for policy in (own, derived)]
    assert jobs[0].equals(jobs[1])
    assert Curious.moved > 1_500
