"""The hours of the clock within which `staff` may place a shift."""

from collections.abc import Iterable

from ....scenarios.clock import DAY, EPSILON, parse_time, show_time
from ....scenarios.errors import refuse


class OpeningHours:
    """The same on every day. They are made of (start, end) spans, which may overlap and cross midnight."""

    def __init__(self, spans: Iterable[tuple[float, float]]) -> None:
        self.given = list(spans)
        repeated = sorted((start + n * DAY, end + n * DAY) for start, end in self.given for n in range(-3, 5))
        self._spans: list[tuple[float, float]] = []
        for start, end in repeated:
            if self._spans and start <= self._spans[-1][1] + EPSILON:
                self._spans[-1] = self._spans[-1][0], max(end, self._spans[-1][1])
            else:
                self._spans.append((start, end))

    def widened(self, text: str) -> "OpeningHours":
        """These hours, and those that a user writes as 06:00-01:00, or as `any`."""
        if text.strip().casefold() == "any":
            return OpeningHours([(0.0, DAY)])
        try:
            start, end = map(parse_time, text.replace("–", "-").split("-"))
        except ValueError:
            raise refuse("--opening-hours", f"{text!r} cannot be read", "Write it as 06:00-01:00, or any.") from None
        return OpeningHours([*self.given, (start, end + DAY * (end <= start))])

    def cover(self, start: float, end: float) -> bool:
        """Whether a shift lies wholly within these hours."""
        return any(opens - EPSILON <= start and end <= closes + EPSILON for opens, closes in self._spans)

    def fitted(self, start: float, length: float, hour: float) -> tuple[float, float]:
        """A shift's start and length, moved and cut to lie in the open span nearest to the middle of an hour."""
        opens, closes = min(self._spans, key=lambda span: max(span[0] - hour - 30, hour + 30 - span[1]))
        length = min(length, closes - opens)
        return min(max(start, opens), closes - length), length

    def __str__(self) -> str:
        if self.cover(0, 2 * DAY):
            return "round the clock"
        today = [(start, end) for start, end in self._spans if 0 <= start < DAY]
        return " and ".join(f"{show_time(start)}-{show_time(end)}" for start, end in today) or "none"
