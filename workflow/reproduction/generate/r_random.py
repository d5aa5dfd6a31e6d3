"""The random numbers of R before version 3.6, with which the paper's synthetic graphs were drawn."""

from itertools import accumulate
from math import factorial, log

import numpy as np

from bccm.core.numerics.arrays import Floats, Ints

_LN2 = log(2)
_PARTIAL_SUMS = [*accumulate(_LN2**i / factorial(i) for i in range(1, 16)), 1.0]


class RStream:
    """What R draws after `set.seed(seed)`."""

    def __init__(self, seed: int) -> None:
        scrambled = list(accumulate(range(675), lambda x, _: (69069 * x + 1) % 2**32, initial=seed % 2**32))
        self._bits = np.random.MT19937(0)
        state = {"key": np.array(scrambled[52:], np.uint32), "pos": 624}
        self._bits.state = {"bit_generator": "MT19937", "state": state}  # type: ignore[typeddict-item]

    def uniforms(self, size: int) -> Floats:
        # R moves an exact 0 just inside the interval.
        return np.maximum(self._bits.random_raw(size), 0.5) * 2.0**-32

    def exponential(self) -> float:
        """Algorithm SA of Ahrens and Dieter (1972)."""
        whole, u = 0.0, 2 * float(self.uniforms(1)[0])
        while u <= 1:
            whole, u = whole + _LN2, 2 * u
        u -= 1
        if u <= _LN2:
            return whole + u
        k = next(k for k, bound in enumerate(_PARTIAL_SUMS, start=1) if u <= bound)
        return whole + _LN2 * float(self.uniforms(k).min())

    def shuffled(self, items: Ints) -> Ints:
        pool, result = items.tolist(), []
        for u in self.uniforms(len(pool)).tolist():
            place = int(len(pool) * u)
            result.append(pool[place])
            pool[place] = pool[-1]
            pool.pop()
        return np.array(result)

    def weighted_draws(self, weights: Floats, size: int) -> Ints:
        """Indices drawn with replacement, by Walker's alias method."""
        n = len(weights)
        # cumsum adds from left to right, as R does; sum would add in pairs and round differently.
        scaled = weights / np.cumsum(weights)[-1] * n
        small = np.flatnonzero(scaled < 1)
        order = [*small.tolist(), *np.flatnonzero(scaled >= 1)[::-1].tolist()]
        shares, alias, donor = scaled.tolist(), list(range(n)), len(small)
        for entry in order[:-1] if len(small) else []:
            if donor == n:
                break
            alias[entry] = order[donor]
            shares[order[donor]] += shares[entry] - 1
            donor += shares[order[donor]] < 1
        x = self.uniforms(size) * n
        k = x.astype(np.int64)
        return np.where(x < np.array(shares)[k] + k, k, np.array(alias)[k])
