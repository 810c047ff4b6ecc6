"""Links for the plain policies: put each of a meeting's visits where it is cheap, and see if all still holds."""

from collections.abc import Iterator, Sequence
from itertools import islice

from ..scenarios import Job
from ..scenarios.model.clock import EPSILON
from ..scenarios.model.terms import Meeting
from ..sim import NurseState, View
from ..sim.links import holds_links, possible_meetings, settled
from .offers import in_the_running, insertions

_OFFERS_FOR_THE_FIRST = 12
_OFFERS_FOR_A_PARTNER = 2
_MOST_TRIES = 24


def with_meetings(view: View, duties: Sequence[NurseState], waiting: Sequence[Job]) -> list[NurseState]:
    """The duties, with as many of these linked jobs added as fit with no harm to another job."""
    duties = list(duties)
    before = tied(view, duties)
    held = [job for state in duties for job in (state.job, *state.route) if job]
    meetings = possible_meetings([*held, *waiting], view.timetable.ties.started)
    for meeting, members in sorted(meetings.items(), key=lambda pair: pair[1][0].may_wait):
        if missing := [job for job in members if job in waiting]:
            lateness = _lateness(before, duties)
            for trial in islice(_trials(before, duties, meeting, missing), _MOST_TRIES):
                after = tied(view, trial)
                found = _lateness(after, trial)
                unharmed = all(job in found and found[job] <= late + EPSILON for job, late in lateness.items())
                if unharmed and meeting in after.timetable.ties.starts:
                    duties = trial
                    before = after
                    break
    return duties


def mend_links(view: View, duties: Sequence[NurseState], waiting: Sequence[Job]) -> list[NurseState]:
    """The duties after each meeting that cannot take place has been placed anew, or else taken off all routes."""
    blocked = tied(view, duties).timetable.ties.blocked
    freed = [job for state in duties for job in state.route if job.meeting in blocked]
    kept = [state._replace(route=tuple(job for job in state.route if job not in freed)) for state in duties]
    return with_meetings(view, kept, [*waiting, *freed]) if waiting or freed else kept


def tied(view: View, duties: Sequence[NurseState]) -> View:
    """The view with the starts of linked visits that follow from these duties' routes."""
    return view._replace(timetable=settled(view.timetable, duties, view.now))


def _lateness(view: View, duties: Sequence[NurseState]) -> dict[Job, float]:
    """Of each job that is expected to be done, on the routes that links reach."""
    return {stop.job: stop.late for state in filter(holds_links, duties) for stop in view.forecast(state) if stop.job}


def _trials(view: View, duties: list[NurseState], meeting: Meeting, missing: list[Job]) -> Iterator[list[NurseState]]:
    """Duties with all the missing jobs. Each nurse is asked for the start that those before her can make."""
    if not missing:
        yield duties
        return
    job = missing[0]
    ties = view.timetable.ties
    view = view._replace(timetable=view.timetable.tied(ties._replace(blocked=ties.blocked - {meeting})))
    taken = {s.id for s in duties if any(other and other.meeting is meeting for other in (s.job, *s.route))}
    asked = [(place, s) for place, s in enumerate(duties) if s.id not in taken and in_the_running(view, [s], job)]
    offers = [offer for place, state in asked for offer in insertions(view, state, job, place)]
    if meeting in ties.starts:
        offers = sorted(offers, key=lambda offer: (offer.cost[-1], offer.cost))[:_OFFERS_FOR_A_PARTNER]
    for (*_, start), place, route, _ in sorted(offers, key=lambda offer: offer.cost)[:_OFFERS_FOR_THE_FIRST]:
        later = view.timetable.ties._replace(starts={**ties.starts, meeting: start})
        trial = [*duties[:place], duties[place]._replace(route=route), *duties[place + 1 :]]
        yield from _trials(view._replace(timetable=view.timetable.tied(later)), trial, meeting, missing[1:])
