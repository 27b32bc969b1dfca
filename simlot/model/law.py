"""A lead time's law: whole numbers of periods, each with its probability."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator

from simlot.model.errors import shown, suggest
from simlot.model.fields import check_keys, each_period, is_list, number
from simlot.model.limits import MAX_LEAD_TIME

DISTRIBUTIONS = ("gamma", "lognormal", "normal", "uniform")
# Thirds written to three decimals still pass.
_ROUNDING = 1.0001e-3
# Each tail of a named distribution past this probability joins the nearest period kept.
_TAIL = 1e-5
_TOO_LONG = f"past the limit of {MAX_LEAD_TIME:,} periods for a lead time; use longer periods"

_Curve = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Law:
    """Ascending `periods`, and their positive `probabilities`, which sum to 1."""

    periods: tuple[int, ...]
    probabilities: tuple[float, ...]

    @classmethod
    def certain(cls, periods: int) -> "Law":
        return cls((periods,), (1.0,))

    @classmethod
    def from_weights(cls, periods: Iterable[int], weights: Iterable[float]) -> "Law":
        """The law in proportion to the weights of distinct periods."""
        pairs = sorted((int(p), float(w)) for p, w in zip(periods, weights, strict=True) if w > 0)
        total = math.fsum(weight for _, weight in pairs)
        # Left alone when it is 1 already, so that saving and loading changes no digit.
        scale = 1.0 if abs(total - 1) < 1e-12 and len(pairs) > 1 else total
        return cls(tuple(p for p, _ in pairs), tuple(w / scale for _, w in pairs))

    @classmethod
    def named(cls, distribution: str, mean: float, sd: float) -> "Law":
        """A continuous distribution, rounded to the nearest period; below zero counts as zero."""
        return _discretised(distribution, mean, sd)

    @property
    def shortest(self) -> int:
        return self.periods[0]

    @property
    def longest(self) -> int:
        return self.periods[-1]

    @property
    def is_certain(self) -> bool:
        return len(self.periods) == 1

    @cached_property
    def mean(self) -> float:
        return float(np.dot(self.periods, self.probabilities))

    @cached_property
    def variance(self) -> float:
        return float(np.dot((np.array(self.periods) - self.mean) ** 2, self.probabilities))

    @cached_property
    def nominal(self) -> int:
        """The mean rounded up, as an ERP has it."""
        return math.ceil(self.mean - 1e-9)

    @cached_property
    def cdf(self) -> np.ndarray:
        """P(L <= x) for x from 0 to the longest lead time, where it is exactly 1."""
        masses = np.zeros(self.longest + 1)
        masses[list(self.periods)] = self.probabilities
        cdf = np.minimum(np.cumsum(masses), 1.0)
        cdf[-1] = 1.0
        return cdf

    def quantile(self, level: float) -> int:
        """The least possible lead time x with P(L <= x) >= level."""
        return max(self.shortest, int(np.searchsorted(self.cdf, level - 1e-12)))

    def at_least(self, periods: int) -> "Law":
        """The law given L >= periods. Where that cannot be, L is taken as exactly `periods`."""
        if periods > self.longest:
            return Law.certain(periods)
        kept = [p if x >= periods else 0 for x, p in self.items()]
        return Law.from_weights(self.periods, kept)

    def later(self, periods: int) -> "Law":
        return Law(tuple(x + periods for x in self.periods), self.probabilities)

    def moved(self, periods: np.ndarray) -> "Law":
        """With each lead time, and then the nominal one, replaced by these, in the same order."""
        *moved, nominal = periods.tolist()
        if tuple(moved) == self.periods and nominal == self.nominal:
            return self
        distinct, place = np.unique(moved, return_inverse=True)
        law = Law.from_weights(distinct, np.bincount(place, self.probabilities))
        # An ERP puts its one lead time on the calendar, which is not the moved law's mean.
        vars(law)["nominal"] = nominal
        return law

    def items(self) -> Iterable[tuple[int, float]]:
        return zip(self.periods, self.probabilities, strict=True)

    def to_plain(self) -> int | dict[str, float]:
        return self.shortest if self.is_certain else {str(x): p for x, p in self.items()}


def read_law(value: Any) -> Law:
    """A law from any of the forms that a scenario takes; a ValueError says what is wrong."""
    if isinstance(value, Law):
        return value
    if not isinstance(value, Mapping):
        return Law.certain(_lead_time(value))
    if "history" in value:
        raise ValueError("a history is a file to read; pass the scenario to simlot.load")
    if value.keys() & {"distribution", "mean", "sd"}:
        return _read_named(value)
    return _read_table(value)


def _lead_time(value: Any) -> int:
    periods = number(value, 0)
    if not periods.is_integer():
        raise ValueError(
            f"{shown(value)} is not a whole number of periods; round it, or use shorter periods"
        )
    if periods > MAX_LEAD_TIME:
        raise ValueError(f"{periods:,.0f} is {_TOO_LONG}")
    return int(periods)


def _read_table(table: Mapping[Any, Any]) -> Law:
    weights: dict[int, float] = {}
    for key, probability in table.items():
        try:
            written = float(key) if isinstance(key, str) else key
        except ValueError:
            raise ValueError(
                f"{shown(key)} is not a number of periods; write a table such as "
                "{2 = 0.6, 3 = 0.4}, or {distribution, mean, sd}"
            ) from None
        periods = _lead_time(written)
        if periods in weights:
            raise ValueError(f"lead time {periods} is listed twice; give it one probability")
        weights[periods] = _amount(f"the probability of lead time {periods}", probability)
    total = math.fsum(weights.values())
    if abs(total - 1) > _ROUNDING:
        raise ValueError(f"the probabilities sum to {total:.6g}; make them sum to 1")
    return Law.from_weights(weights, weights.values())


def _read_named(table: Mapping[Any, Any]) -> Law:
    keys = ("distribution", "mean", "sd")
    check_keys(table, keys)
    for key in keys:
        if key not in table:
            raise ValueError(f"{key} is missing; a named law needs distribution, mean and sd")
    name = table["distribution"]
    if name not in DISTRIBUTIONS:
        raise ValueError(f"unknown distribution {shown(name)}; {suggest(name, DISTRIBUTIONS)}")
    return Law.named(name, _amount("mean", table["mean"]), _amount("sd", table["sd"]))


def _amount(place: str, value: Any) -> float:
    try:
        return number(value, 0)
    except ValueError as error:
        raise ValueError(f"{place}: {error}") from None


@lru_cache(maxsize=1024)
def _discretised(distribution: str, mean: float, sd: float) -> Law:
    if max(mean, sd) > MAX_LEAD_TIME:
        raise ValueError(f"mean {mean:g} with sd {sd:g} is {_TOO_LONG}")
    if sd < 1e-6:
        return Law.certain(math.floor(mean + 0.5))
    if mean < 1e-6:
        raise ValueError(f"a lead time with mean 0 cannot have sd {sd:g}; raise the mean")
    below, quantile = _continuous(distribution, mean, sd)
    low, bulk, high = quantile(np.array([_TAIL, 0.999, 1 - _TAIL]))
    if bulk > MAX_LEAD_TIME:
        raise ValueError(f"mean {mean:g} with sd {sd:g} reaches {_TOO_LONG}")
    periods = np.arange(max(0, round(low)), min(MAX_LEAD_TIME, round(high)) + 1)
    cdf = np.concatenate([[0.0], below(periods[:-1] + 0.5), [1.0]])
    return Law.from_weights(periods, np.diff(cdf))


def _continuous(distribution: str, mean: float, sd: float) -> tuple[_Curve, _Curve]:
    """The distribution function and its inverse. scipy.stats would take a second to import."""
    from scipy.special import gammainc, gammaincinv, ndtr, ndtri

    match distribution:
        case "gamma":
            shape, scale = (mean / sd) ** 2, sd**2 / mean
            return lambda x: gammainc(shape, x / scale), lambda p: scale * gammaincinv(shape, p)
        case "lognormal":
            sigma = math.sqrt(math.log1p((sd / mean) ** 2))
            median = mean * math.exp(-(sigma**2) / 2)
            return lambda x: ndtr(
                np.log(x / median) / sigma
            ), lambda p: median * np.exp(sigma * ndtri(p))
        case "normal":
            return lambda x: ndtr((x - mean) / sd), lambda p: mean + sd * ndtri(p)
        case _:
            low, width = mean - math.sqrt(3) * sd, 2 * math.sqrt(3) * sd
            return lambda x: np.clip((x - low) / width, 0, 1), lambda p: low + width * p


def _read_laws(value: Any) -> Law | tuple[Law, ...]:
    if hasattr(value, "to_dict") and is_list(value):
        raise ValueError(
            "a pandas series could be a law or one for each period; pass its .to_dict() for "
            "probabilities by lead time, or its .tolist() for lead times by period"
        )
    return each_period(value, read_law) if is_list(value) else read_law(value)


OneLaw = Annotated[Law, PlainValidator(read_law)]
LeadTime = Annotated[Law | tuple[Law, ...], PlainValidator(_read_laws)]
