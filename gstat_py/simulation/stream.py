"""The random numbers of GSL's MT19937, as gstat spends them."""

from __future__ import annotations

import os
from functools import cached_property

import numpy as np

from gstat_py.arrays import Array
from gstat_py.errors import NotAllowedError


class Stream:
    """One stream. A seed of 0 stands for a fresh one; `seed` is the one in use.

    A `branch` above 0 is another stream of that seed. Both numbers seed the generator, so no
    branch repeats another branch or another seed.
    """

    def __init__(self, seed: int = 0, branch: int = 0) -> None:
        if not (isinstance(seed, int | np.integer) and 0 <= seed < 2**32):
            raise NotAllowedError(f"seed: {seed!r} is not a whole number from 0 to 4294967295")
        # A fresh seed fits `set seed`, so that the run can be repeated.
        self.seed = int(seed) or int.from_bytes(os.urandom(4)) % (2**31 - 1) + 1
        self.branch = branch

    @cached_property
    def state(self) -> Array:
        """The generator's 624 words and its position among them, which kernels advance."""
        key = [self.seed, self.branch] if self.branch else self.seed
        _, words, position, *_ = np.random.RandomState(key).get_state()
        return np.append(words, position).astype(np.uint32)

    def uniforms(self, count: int) -> Array:
        """Deviates in [0, 1), one word each."""
        generator = np.random.RandomState(0)
        generator.set_state(("MT19937", self.state[:-1], int(self.state[-1]), 0, 0.0))
        words = generator.randint(0, 2**32, size=count, dtype=np.uint32)
        _, self.state[:-1], self.state[-1], *_ = generator.get_state()
        return words / 2**32

    def normals(self, count: int) -> Array:
        """Standard normal deviates."""
        from gstat_py.kernels.deviates import normals

        return normals(self.state, count)
