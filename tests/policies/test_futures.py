"""What `lookahead` imagines besides calls: sickness, delays, and what a backlog does to tomorrow."""

import numpy as np
import pytest
from kit import play
from numba import njit

from callout.policies import load_planner
from callout.policies.routers import router_for
from callout.policies.routing.futures import Futures, _price_of_the_backlog
from callout.policies.routing.mishaps import delay
from callout.sim import Policy
from callout.sim.engine.evening import evening_view

# These calls weigh nothing and go to a nurse of their own. They only make time pass in a future.
CALLS = f'emergency_weight = 0\n[emergencies]\nper_hour = {[0] * 8 + [4] * 4 + [0] * 12}\nservices = ["jab"]\n'
ROSTER = ["N1,A,08:30,16:00,,,,1,care", "N2,A,08:00,16:00,,,,1,jab"]
VIEWS = []


class Watcher:
    def dispatch(self, view):
        VIEWS.append(view)


def losses_in_the_futures(scenario):
    """Each future's, for the plan as it stands at 08:00."""
    VIEWS.clear()
    play(scenario, Policy(load_planner("sched7"), Watcher(), "watched"), seed=1)
    view = VIEWS[0]
    assert view.now == 480
    futures = Futures(view, 480)
    router = router_for(view, imagined=futures.calls)
    router.look(view)
    draft = router.improve(router.current, 0)
    return np.array([futures._loss(router, draft, one[None], futures._outlook) for one in futures._ranges])


@pytest.mark.parametrize("chance", [0, 0.3])
def test_a_visit_is_lost_as_often_as_its_only_nurse_fails_to_come(village, chance):
    toml = f"{CALLS}[uncertainty]\nsick_probability = {chance}"
    losses = losses_in_the_futures(village(toml, nurses=ROSTER, appointments=["V1,A,care,14:00,15:00"]))
    assert losses.mean() == pytest.approx(chance, abs=0.06)


@pytest.mark.parametrize("spread", [0, 0.4])
def test_a_tight_visit_is_lost_in_the_futures_in_which_a_long_trip_runs_late(village, spread):
    """After a trip of 40 minutes V1 should end at 09:40, and V2 has five minutes to spare."""
    visits = ["V1,C,care,09:10,09:41", "V2,C,care,09:45,10:20"]
    losses = losses_in_the_futures(
        village(f"{CALLS}[uncertainty]\ntravel_cv = {spread}", nurses=ROSTER, appointments=visits)
    )
    lost = np.mean(losses > 0.3)
    assert 0.1 < lost < 0.5 if spread else lost == 0


def test_delays_average_nothing_and_lean_to_the_long_side():
    drawn = njit(lambda future: delay(future, 7, 100.0))
    delays = np.array([drawn(future) for future in range(5000)])
    assert (delays.mean(), delays.std()) == pytest.approx((0, 10), abs=1)
    assert delays.max() > -1.5 * delays.min()


@pytest.mark.parametrize(("waiting", "price"), [(0, 1), (2, 2), (6, 4), (20, 5)])
def test_a_delay_counts_for_the_days_until_the_backlog_is_cleared(village, waiting, price):
    """Of 20 visits a day, 2 are taken to be cleared. A price of 5 makes half a miss, which is the most."""
    visits = "".join(f"V{n},Mon,A,jab,09:00,15:00,2\n" for n in range(140))
    scenario = village(appointments=f"appointment,days,region,services,earliest,latest,defer_days\n{visits}")
    view = evening_view(scenario, scenario.draw())
    assert _price_of_the_backlog(view._replace(waiting=view.waiting[:waiting])) == pytest.approx(price)


def test_no_delay_is_drawn_that_would_seem_to_lose_a_pinned_visit(village):
    visits = "appointment,region,services,earliest,latest,after\nV1,C,care,09:10,09:41,\nV2,C,care,09:45,14:00,V1\n"
    scenario = village(f"{CALLS}[uncertainty]\ntravel_cv = 0.4", nurses=ROSTER, appointments=visits)
    assert not Futures(evening_view(scenario, scenario.draw()), 8)._outlook.has_delays
