"""With no travel, the engine is a textbook queue."""

from math import factorial

import numpy as np
import pytest
from kit import QUEUE, play

SERVERS, PER_MINUTE, MEAN_SERVICE = 3, 1.0, 2.0


def erlang_c():
    load = PER_MINUTE * MEAN_SERVICE
    full = load**SERVERS / factorial(SERVERS) / (1 - load / SERVERS)
    return full / (full + sum(load**n / factorial(n) for n in range(SERVERS)))


@pytest.fixture
def waits(village):
    def simulate(toml=""):
        model = f'late_limit_minutes = 1000\nday_starts = "00:00"\n[emergencies]\nper_hour = {60 * PER_MINUTE}\n'
        scenario = village(
            model + '[uncertainty]\nservice_distribution = "exponential"\n' + toml,
            travel="region,A\nA,0\n",
            services=f"service,minutes\njab,{MEAN_SERVICE}\n",
            nurses=[f"N{n},A,00:00,30:00,,,,1,all" for n in range(SERVERS)],
        )
        jobs = play(scenario, f"none+{QUEUE}", days=60, seed=5, event_days=0).jobs
        # The first hour is left out, because each day starts empty.
        return jobs.query("released > 60").eval("wait = arrived - released")

    return simulate


def assert_agrees(jobs, column, expected):
    days = jobs.groupby("day")[column].agg(["sum", "count"])
    mean = days["sum"].sum() / days["count"].sum()
    half = 2.0 * np.std(days["sum"] - mean * days["count"], ddof=1) / days["count"].mean() / len(days) ** 0.5
    assert abs(mean - expected) < half < 0.12 * expected


def test_m_m_c(waits):
    jobs = waits()
    assert_agrees(jobs, "wait", erlang_c() / (SERVERS / MEAN_SERVICE - PER_MINUTE))
    assert_agrees(jobs.assign(waited=jobs.wait > 0), "waited", erlang_c())


def test_two_priority_classes_by_cobhams_formula(waits):
    jobs = waits("[priorities]\nhigh = { share = 1, weight = 9 }\nlow = { share = 3, weight = 1 }")
    busy = PER_MINUTE * MEAN_SERVICE / SERVERS
    high = erlang_c() * MEAN_SERVICE / SERVERS / (1 - busy / 4)
    assert_agrees(jobs.query("priority == 'high'"), "wait", high)
    assert_agrees(jobs.query("priority == 'low'"), "wait", high / (1 - busy))
