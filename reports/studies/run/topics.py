"""The sections of the page of a run."""

from ...parts.report import Topic

MISSES = Topic("Responses and misses", ("reasons", "response", "response_parts"))
BACKLOG = Topic("Visits put off", ("backlog", "delays"))
WHEN = Topic("When", ("hours", "demand", "week_jobs", "week", "weekdays"))
WHERE = Topic("Where", ("reach", "map"))
NURSES = Topic("Nurses", ("workload", "continuity", "timeline"))
TOPICS = (MISSES, BACKLOG, WHEN, WHERE, NURSES)
