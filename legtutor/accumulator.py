"""Estimates from a stream, or from a sample spread over several processes."""

import threading
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from legtutor._fast.sums import Sums
from legtutor._inputs.checks import Support, check_degree, check_support, interval
from legtutor._inputs.sample import Sample
from legtutor.fitting.distribution import FittedDistribution
from legtutor.fitting.streams import from_sums
from legtutor.projection import Projection, from_means, sum_up

_FORMAT = 1


class Accumulator:
    r"""Running sums from which any estimate up to a given degree can be made.

    It keeps :math:`\sum_l P_k(\xi_l)` for :math:`k \le 2n + 2` and forgets the
    values. Half of these sums give the coefficients, and the rest their variances.
    Add two accumulators of the same degree and support to merge them. A pickled one
    opens in every later release.

    Parameters
    ----------
    degree : int
        The highest degree :math:`n` that will be asked for, at most 1000.
    support : (float, float)
        The interval :math:`\Omega = [a, b]`, which must hold every value.

    Examples
    --------
    >>> import legtutor as lt
    >>> here = lt.Accumulator(8, support=(0, 1))
    >>> there = lt.Accumulator(8, support=(0, 1))
    >>> here.update([0.25, 0.5])
    >>> there.update([1.0])
    >>> (here + there).project(1).pdf([0, 1])
    array([0.5, 1.5])
    """

    def __init__(self, degree: int, *, support: Support = (0, 1)) -> None:
        self._degree = check_degree(degree)
        self._support = check_support(support)
        self._sums = Sums.empty(2 * self._degree + 2)
        self._lock = threading.Lock()

    @property
    def degree(self) -> int:
        """The highest degree that can be asked for."""
        return self._degree

    @property
    def support(self) -> Support:
        """The interval that holds the values."""
        return self._support

    @property
    def size(self) -> int:
        """The number of values used so far."""
        return self._sums.count

    def update(
        self,
        chunk: ArrayLike,
        *,
        weights: ArrayLike | None = None,
        nan_policy: Literal["raise", "omit"] = "raise",
    ) -> None:
        """Add a chunk of values, given as for :func:`project`.

        A chunk that is empty, has no weight or is refused changes nothing. Weights
        share one scale over all the chunks, on which an unweighted value counts 1.
        Several threads may update one accumulator.
        """
        data = Sample(chunk, weights, nan_policy)
        sums = sum_up(data, self._support, 2 * self._degree + 2, others=self.size)
        with self._lock:
            self._sums += sums

    def project(self, degree: int | None = None) -> Projection:
        """Return the estimate at `degree`, by default the accumulator's own."""
        degree = self._check_request(degree)
        return from_means(self._sums.means[: degree + 2], self._support, self.size)

    def fit(self, degree: int | None = None) -> FittedDistribution:
        """Return the plain tapered series, as a proper distribution.

        With no `degree`, the smoothing is chosen from the sums, and the accumulator's
        own degree caps the choice. Unlike :func:`fit`, it can neither set ties apart
        nor change scale. If it is choosing the degree, and its sums show that ties
        spoil the CDF, it falls back to a smoother fit, and says so in a
        :class:`FitWarning`.
        """
        highest = self._check_request(degree)
        given = None if degree is None else highest
        return from_sums(self._sums, self._support, highest, given)

    def _check_request(self, degree: int | None) -> int:
        degree = self._degree if degree is None else check_degree(degree)
        if degree > self._degree:
            raise ValueError(
                f"`degree` is {degree}, but this accumulator stops at {self._degree}. "
                "Ask for less, or accumulate again with a higher degree."
            )
        if self.size == 0:
            raise ValueError(
                "The accumulator is empty, or its `weights` are all zero. Call "
                "`update` with data first."
            )
        return degree

    def __add__(self, other: "Accumulator") -> "Accumulator":
        if not isinstance(other, Accumulator):
            return NotImplemented
        if self._support != other._support:
            raise ValueError(
                f"Cannot merge accumulators on the supports {interval(self._support)} "
                f"and {interval(other._support)}. Give both the same `support`."
            )
        if self._degree != other._degree:
            raise ValueError(
                f"Cannot merge accumulators of degrees {self._degree} and "
                f"{other._degree}. Give both the same `degree`."
            )
        merged = Accumulator(self._degree, support=self._support)
        merged._sums = self._sums + other._sums
        return merged

    def __radd__(self, other: int) -> "Accumulator":
        # The built-in `sum` starts from 0.
        if not isinstance(other, int) or other != 0:
            return NotImplemented
        return self + Accumulator(self._degree, support=self._support)

    def __repr__(self) -> str:
        return (
            f"Accumulator(degree={self._degree}, support={interval(self._support)}, "
            f"size={self.size})"
        )

    def __getstate__(self) -> dict[str, Any]:
        # Built-in types only: the stored form must outlive the classes behind it.
        return {
            "format": _FORMAT,
            "degree": self._degree,
            "support": self._support,
            "totals": self._sums.totals.tolist(),
            "residues": self._sums.residues.tolist(),
            "squared_weight": self._sums.squared_weight,
            "count": self._sums.count,
            "exponent": self._sums.exponent,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state.get("format") != _FORMAT:
            raise ValueError(
                f"This accumulator was stored in format {state.get('format')}, and "
                f"this release reads format {_FORMAT}. Upgrade legtutor to open it."
            )
        self._degree, self._support = state["degree"], state["support"]
        self._lock = threading.Lock()
        self._sums = Sums(
            np.array(state["totals"]),
            np.array(state["residues"]),
            state["squared_weight"],
            state["count"],
            state["exponent"],
        )
