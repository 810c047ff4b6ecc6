"""How linked visits stand at one moment."""

from collections.abc import Mapping
from math import inf
from types import MappingProxyType
from typing import NamedTuple

from ..scenarios import Job
from ..scenarios.model.terms import Meeting


class Ties(NamedTuple):
    """What has happened to linked visits, and what follows from the routes as they stand.

    Attributes:
        started: When each meeting began, as far as an open job depends on it.
        arriving: The jobs that a nurse has left for and not begun, with when she is expected at the door.
        agreed: The starts that a policy has set. A meeting waits for its time, unless everyone is there already.
        starts: When each meeting is expected to start.
        blocked: Meetings that cannot take place as the routes stand. Nobody sets out for them.
    """

    started: Mapping[Meeting, float] = MappingProxyType({})
    arriving: Mapping[Job, float] = MappingProxyType({})
    agreed: Mapping[Meeting, float] = MappingProxyType({})
    starts: Mapping[Meeting, float] = MappingProxyType({})
    blocked: frozenset[Meeting] = frozenset()

    def opens(self, meeting: Meeting) -> float:
        """The soonest that a meeting can start, for its nurses and for the meetings before it."""
        soonest = self.started.get(meeting, self.starts.get(meeting, -inf))
        for first, least, _ in meeting.after:
            soonest = max(soonest, self.started.get(first, self.starts.get(first, -inf)) + least)
        return soonest

    def closes(self, meeting: Meeting) -> float:
        """The last start that is on time, given what has begun already."""
        limits = [self.started[gap.first] + gap.most for gap in meeting.after if gap.first in self.started]
        return min([self.started.get(meeting, inf), *limits])

    def follows_a_start(self, meeting: Meeting) -> bool:
        """Whether a meeting comes after one that has begun, directly or by way of others."""
        return any(gap.first in self.started or self.follows_a_start(gap.first) for gap in meeting.after)

    def lateness(self, meeting: Meeting, start: float) -> float:
        """By how much such a start passes a gap."""
        return max(0.0, round(start - self.closes(meeting), 5))
