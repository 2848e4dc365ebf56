"""Sources of standard normal draws for the plain version. `None` stands for no noise."""

import numpy as np

from reefgis.model import draws


class NumPyDraws:
    """What a plain program would use."""

    def __init__(self, seed):
        self._generator = np.random.default_rng(seed)

    def normal(self, purpose, parts, count):
        return self._generator.standard_normal(count)


class SimulatorDraws:
    """The simulator's own draws for one replicate, so that noisy results can be compared."""

    def __init__(self, seed, replicate):
        self._seed, self._replicate = seed, replicate

    def normal(self, purpose, parts, count):
        key = draws.keys(self._seed, draws.Purpose[purpose], *parts, self._replicate)
        counters = None if count is None else draws.counters(np.arange(count))
        return draws.normal(key, counters).astype(float)


def factor(source, sd, purpose, parts, count):
    if source is None:
        return 1.0
    return np.exp(sd * source.normal(purpose, parts, count) - sd**2 / 2)


def recruitment(source, species, parts, count):
    if source is None:
        return 1.0
    weight, sd = species.recruitment_common_weight, species.recruitment_sd
    deviate = weight * source.normal("RECRUITMENT_COMMON", parts, None)
    deviate += np.sqrt(1 - weight**2) * source.normal("RECRUITMENT_BY_REEF", parts, count)
    return np.exp(sd * deviate - sd**2 / 2)
