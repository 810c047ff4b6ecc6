"""Random streams. Each is named by (seed, day, purpose), and a job reads its own row of one."""

from bisect import bisect_right
from collections.abc import Iterable
from enum import IntEnum
from hashlib import blake2b
from itertools import accumulate
from math import exp, log1p, sqrt
from statistics import NormalDist
from struct import unpack

import numpy as np


class Purpose(IntEnum):
    """The numbers are part of every result: add to them, and never renumber."""

    APPOINTMENTS = 0
    CALL_BATCHES = 1
    POISSON_CALLS = 2
    POISSON_COUNT = 3
    LISTED_APPOINTMENTS = 4
    LISTED_CALLS = 5
    SICKNESS = 6
    CLOSURES = 7
    NURSE_TIMES = 8
    EMPTY_TRIPS = 9
    RESCUE_INSTANCE = 10
    DAY_FACTOR = 11
    FURTHER_UNITS = 12
    REFERRAL_COUNT = 13
    REFERRALS = 14


def stream(seed: int, day: int, purpose: Purpose, part: int = 0) -> np.random.Generator:
    """The random numbers for one purpose on one day. A day of a warm-up may be below 0."""
    return np.random.Generator(np.random.PCG64([day % 2**32, int(purpose), part, seed]))


def own_row(seed: int, day: int, purpose: Purpose, name: str) -> list[float]:
    """Eight uniform numbers for a listed job or a nurse. They follow from its id, so other rows can come and go."""
    digest = blake2b(f"{seed} {day} {int(purpose)} {name}".encode()).digest()
    return [(bits >> 11) * 2.0**-53 for bits in unpack("<8Q", digest)]


def own_uniform(name: str) -> float:
    """One uniform number that follows from a name alone."""
    return (int.from_bytes(blake2b(name.encode(), digest_size=8).digest()) >> 11) * 2.0**-53


def seed_around(seed: int, first_day: int) -> int:
    """A seed for the uncounted days before and after the period that starts on this day."""
    return int.from_bytes(blake2b(f"around {seed} {first_day}".encode(), digest_size=7).digest())


def policy_seed(seed: int, day: int) -> int:
    """A seed for a policy's own draws, which tells it nothing of the day's."""
    return int.from_bytes(blake2b(f"{seed} {day}".encode(), digest_size=7).digest())


_normal_quantile = NormalDist().inv_cdf


def lognormal(uniform: float, cv: float) -> float:
    """A factor with mean 1 and the given coefficient of variation."""
    if not cv:
        return 1.0
    variance = log1p(cv * cv)
    return exp(sqrt(variance) * _normal_quantile(max(uniform, 1e-300)) - variance / 2)


class Urn:
    """Turns uniform numbers into weighted choices among 0, 1, 2 and so on."""

    def __init__(self, weights: Iterable[float]) -> None:
        self.weights = list(weights)
        self.edges = list(accumulate(self.weights))
        self.total = self.edges[-1] if self.edges else 0.0
        self.choices = sum(weight > 0 for weight in self.weights)

    def pick(self, uniform: float) -> int:
        """The choice that a uniform number stands for."""
        return bisect_right(self.edges, uniform * self.total)

    def pick_distinct(self, uniforms: Iterable[float]) -> tuple[int, ...]:
        """Draw without putting back, once for each number or until the urn is empty."""
        taken: list[int] = []
        left = self.total
        for uniform in uniforms:
            if len(taken) == self.choices:
                break
            point = uniform * left
            for choice in taken:
                if point >= self.edges[choice] - self.weights[choice]:
                    point += self.weights[choice]
            choice = bisect_right(self.edges, point)
            if choice < len(self.weights) and choice not in taken:
                taken = sorted([*taken, choice])
                left -= self.weights[choice]
        return tuple(taken)
