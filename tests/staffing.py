"""What the tests of `staff` share."""

import numpy as np

from callout.policies import load_policy
from callout.sim import Runner
from callout.sim.studies.staff import study
from callout.sim.studies.staff.finding import find
from callout.sim.studies.staff.judges import counts_of
from callout.sim.studies.staff.moves import Moves
from callout.sim.studies.staff.opening_hours import OpeningHours
from callout.sim.studies.staff.rosters import Rosters
from callout.sim.workers.batches import Arm


def engine_counts(scenario, policy, days, seed=0):
    """The engine's days, played as one period, in the form that a screen gives."""
    arm = Arm(scenario, load_policy(policy), period_days=len(days) if scenario.continuous else None)
    (sample,) = Runner(1).samples([arm], seed, days)
    return counts_of(sample, scenario)


def every_move(scenario, most_opened=0):
    """The rosters that are one allowed move from today's."""
    hours = OpeningHours([duty for nurse in scenario.nurses for duty in nurse.duties], scenario.settings)
    rosters = Rosters(scenario, hours, 12, most_opened)
    moves = Moves(rosters, np.random.default_rng(0))
    today = scenario.nurses, engine_counts(scenario, "sched7+nearest", range(1, 2))
    families = [*moves.rearranged(*today), *moves.more(*today), *moves.fewer(*today)]
    return list(filter(None, (rosters.after(scenario.nurses, move) for family in families for move in family)))


def misled(monkeypatch, answer):
    """Make the search end with some roster, as luck might."""

    def found(means, *more):
        today = means.rosters.today
        return find(means, *more)._replace(same_hours=today, best=answer(today), others=[], trusted=set())

    monkeypatch.setattr(study, "find", found)
