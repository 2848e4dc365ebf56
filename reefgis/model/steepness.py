"""The strength of density dependence that gives a species its steepness.

Steepness is the share of unfished recruitment left when spawning is at 20% of unfished
(Little et al. 2008, appendix B).
"""

import math

import numpy as np

from reefgis.errors import InputError
from reefgis.model.growth import logistic
from reefgis.model.life_history import LifeHistory, fertilised_share, turning_male
from reefgis.model.types import Floats

_MOST_FISHING = 1000.0


def density_dependence(name: str, life: LifeHistory) -> Floats:
    """beta, for each zone."""
    return np.array([_beta(name, life, zone) for zone in range(len(life.natural_mortality))])


def _beta(name: str, life: LifeHistory, zone: int) -> float:
    steepness = life.species.steepness
    selected = logistic(life.species.selectivity, life.length_mm(0.5)[zone])

    def per_recruit(fishing: float) -> tuple[float, float]:
        survival = np.exp(-life.natural_mortality[zone] - fishing * selected)
        return _eggs_and_numbers(life, zone, survival)

    unfished_eggs, unfished_numbers = per_recruit(0)
    if not unfished_eggs > 1e-12:
        raise InputError(
            f"No {name} ever spawns: they stay smaller than species.{name}.maturity, or turn male "
            "before they reach it. Check those lengths, in mm, against the growth curve."
        )
    target = 0.2 / steepness * unfished_eggs
    if (fewest_eggs := per_recruit(_MOST_FISHING)[0]) > target:
        most = 0.2 * unfished_eggs / fewest_eggs
        raise InputError(
            f"The steepness of {name} ({steepness:g}) cannot be reached: so many fish spawn before "
            f"the gear selects them that it can be at most {most:.2f}. "
            f"Lower species.{name}.steepness, or check its selectivity and maturity."
        )
    low, high = 0.0, _MOST_FISHING
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if per_recruit(middle)[0] > target else (low, middle)
    crowding = steepness * per_recruit(high)[1] / unfished_numbers
    return math.log(0.2 / steepness) / (crowding - 1)


def _eggs_and_numbers(life: LifeHistory, zone: int, survival: Floats) -> tuple[float, float]:
    """At equilibrium, per one-year-old, given each class's yearly `survival`."""
    numbers = _numbers_per_recruit(life, survival)
    if life.species.flexible_sex_change:
        numbers = _split_by_sex(life, numbers, survival)
    eggs = numbers @ life.spawning_kg[zone]
    if life.species.fertilisation_steepness:
        male_kg, all_kg = numbers @ life.male_kg[zone], numbers @ life.settled_kg[zone]
        eggs *= fertilised_share(life.species, np.array([male_kg]), np.array([all_kg]))[0]
    return float(eggs), float(numbers.sum())


def _numbers_per_recruit(life: LifeHistory, survival: Floats) -> Floats:
    """[class], were no female to turn male."""
    by_age = survival.reshape(-1, life.age_count)
    numbers = np.zeros_like(by_age)
    numbers[:, 1] = life.newborn_share[:: life.age_count]
    numbers[:, 2:] = numbers[:, 1:2] * np.cumprod(by_age[:, 1:-1], axis=1)
    numbers[:, -1] /= 1 - by_age[:, -1]
    return numbers.ravel()


def _split_by_sex(life: LifeHistory, numbers: Floats, survival: Floats) -> Floats:
    mean_age = numbers @ life.age / numbers.sum()
    stays_female = survival * (1 - turning_male(life.species, life.age, mean_age))
    females = _numbers_per_recruit(life, stays_female)
    half = len(numbers) // 2
    return np.concatenate([females[:half], (numbers - females)[:half]])
