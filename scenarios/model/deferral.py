"""How long a visit may be put off, and what that costs."""

from typing import NamedTuple

# Of its weight: how much more pressing a visit is with one chance left than with very many.
_FOR_FEW_CHANCES = 0.05
# Between equal weights, a visit that never could wait goes before one that has run out of days.
_SHARE_ONCE_PUT_OFF = 0.99


class Deferral(NamedTuple):
    """Its days count from that on which the visit fell due, which is 0.

    Attributes:
        days: The last day on which it may be made: by its `defer_days`, and before its patient's next such visit.
        staffed: Those of the later days on which somebody who suits it is on duty in one of its windows.
        weight: The loss for each day's delay, as a share of the visit's weight.
        so_far: The day that its windows are now on.
    """

    days: int
    staffed: tuple[int, ...]
    weight: float
    so_far: int = 0

    @property
    def chances(self) -> list[int]:
        """The later days on which it could still be made."""
        return [day for day in self.staffed if day > self.so_far]

    @property
    def share_at_stake(self) -> float:
        """How much of its weight a policy should count, if it leaves the visit out today."""
        chances = self.chances
        if not chances:
            return _SHARE_ONCE_PUT_OFF if self.so_far else 1.0
        share = self.weight * (chances[0] - self.so_far) + _FOR_FEW_CHANCES / len(chances)
        return min(share, _SHARE_ONCE_PUT_OFF)
