"""The result of `fit`: a distribution that also says how it was made."""

from collections.abc import Mapping
from dataclasses import astuple
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.polynomial import Legendre
from numpy.polynomial.legendre import legvander
from numpy.typing import ArrayLike

from legtutor._inputs.checks import (
    Array,
    Support,
    check_points,
    check_probabilities,
    check_shape,
    read_only,
    real_number,
)
from legtutor.basis import to_standard
from legtutor.fitting import display
from legtutor.fitting.adaptive import Blend
from legtutor.fitting.maps import Map
from legtutor.fitting.mixture import Mixture
from legtutor.fitting.series import Series
from legtutor.fitting.smoothing import estimated_risk
from legtutor.fitting.soundness import Shape

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FORMAT = 2
Seed = np.random.Generator | np.random.RandomState | int | None


class FittedDistribution:
    r"""A proper distribution, made by :func:`fit` or :meth:`Accumulator.fit`.

    It has :attr:`atoms`, perhaps none, and a density for the rest. :meth:`pdf` is that
    density alone, so its area is 1 less the atoms' total. The CDF, the quantiles, the
    draws and the moments include the atoms.

    For the series, the density is
    :math:`\max(\sum_i \lambda_i \bar G_i \hat P_i(x) - \tau, 0)`, where
    :math:`\lambda_i` is the :attr:`taper` and :math:`\tau` the :attr:`level`. If the
    fit says that it was mapped, or smoothed on another scale, the series is in the
    mapped variable on :math:`[-1, 1]`, and so are its coefficients, risk and level.
    For the adaptive method, whatever describes the series, such as :attr:`degree` and
    :meth:`to_legendre`, raises an `AttributeError` that says why, unless the fit is
    nothing but atoms.

    Examples
    --------
    >>> import legtutor as lt
    >>> distribution = lt.fit([0.7, 0.8, 1.0], support=(0, 1), degree=1)
    >>> distribution
    FittedDistribution(degree=1 (given), support=(0, 1), size=3)
    >>> distribution.to_legendre()(0).round(3), distribution.pdf(0)
    (np.float64(-1.0), np.float64(0.0))
    >>> distribution.cdf(distribution.ppf([0.1, 0.5])).round(12)
    array([0.1, 0.5])
    """

    _law: Mixture
    _from_data: bool
    _size: int
    _notes: tuple[str, ...]

    def __init__(
        self,
        support: Support,
        support_from_data: bool,
        size: int,
        effective_size: float,
        degree: int,
        taper: Array,
        _automatic: bool,
        _means: Array,
        _variances: Array,
    ) -> None:
        # A pickle of format 1 opens by passing these arguments, which hold a series.
        series = Series(_means, _variances, effective_size, degree, taper, _automatic)
        same = self._of(series, Map(support, support), support, size, effective_size)
        vars(self).update(vars(same), _from_data=support_from_data)

    @classmethod
    def _of(
        cls,
        shape: Shape,
        map_: Map,
        support: Support,
        size: int,
        effective_size: float,
        *,
        from_data: bool = False,
        atoms: Mapping[float, float] = MappingProxyType({}),
        share: float = 1.0,
        notes: tuple[str, ...] = (),
    ) -> Self:
        self = cls.__new__(cls)
        places, masses = np.array([*atoms], float), np.array([*atoms.values()], float)
        share = share if atoms else 1.0
        self._law = Mixture(shape, map_, support, share, places, masses, effective_size)
        self._from_data, self._size, self._notes = from_data, size, notes
        return self

    def __getstate__(self) -> dict[str, Any]:
        # Built-in types only: the stored form must outlive the classes behind it.
        law = self._law
        assert isinstance(law.shape, Series | Blend)
        return {
            "format": _FORMAT,
            "method": "series" if isinstance(law.shape, Series) else "adaptive",
            "shape": law.shape.state(),
            "map": astuple(law.map),
            "support": law.support,
            "size": self._size,
            "effective_size": law.size,
            "from_data": self._from_data,
            "atoms": self.atoms,
            "share": law.share,
            "notes": self._notes,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state.get("format") != _FORMAT:
            raise ValueError(
                f"This fit was stored in format {state.get('format')}, and this "
                f"release reads formats up to {_FORMAT}. Upgrade legtutor to open it."
            )
        kind = Series if state["method"] == "series" else Blend
        same = self._of(
            kind.from_state(state["shape"]),
            Map(*state["map"]),
            *(state[key] for key in ("support", "size", "effective_size")),
            **{key: state[key] for key in ("from_data", "atoms", "share", "notes")},
        )
        vars(self).update(vars(same))

    def __repr__(self) -> str:
        return display.as_text(self._facts)

    def _repr_html_(self) -> str:
        return display.as_html(self._facts, self._law)

    @property
    def support(self) -> Support:
        r"""The interval :math:`\Omega`, whose ends may be infinite."""
        return self._law.support

    @property
    def support_from_data(self) -> bool:
        """Whether the support was taken from the data, for want of a given one."""
        return self._from_data

    @property
    def size(self) -> int:
        """The number :math:`N` of values used."""
        return self._size

    @property
    def effective_size(self) -> float:
        """The number of independent values that the sample is taken to be worth.

        It is the one that was given; or else `size`, less what is lost to unequal
        weights and to repeated draws.
        """
        return self._law.size

    @property
    def atoms(self) -> Mapping[float, float]:
        """The probability of each point mass, by its value; empty if there is none."""
        law = self._law
        return dict(zip(law.places.tolist(), law.masses.tolist(), strict=True))

    def pdf(self, x: ArrayLike) -> Array:
        """Evaluate the density, which leaves out the atoms; 0 outside the support."""
        return self._law.pdf(self._points(x))[()]

    def logpdf(self, x: ArrayLike) -> Array:
        """Evaluate the logarithm of the density: ``-inf`` wherever that is 0."""
        with np.errstate(divide="ignore"):
            return np.log(self.pdf(x))

    def cdf(self, x: ArrayLike) -> Array:
        """Return the probability of a value at or below `x`."""
        return self._law.cdf(self._points(x))[()]

    def sf(self, x: ArrayLike) -> Array:
        """Return the probability of a value above `x`."""
        return 1 - self.cdf(x)

    def ppf(self, q: ArrayLike) -> Array:
        """Return the quantiles of `q`; 0 and 1 give the ends of the support."""
        return self._law.ppf(check_probabilities(q, allow_nan=True))[()]

    def isf(self, q: ArrayLike) -> Array:
        """Return the values exceeded with probability `q`, or less at an atom."""
        return self.ppf(1 - check_probabilities(q, allow_nan=True))

    def interval(self, confidence: ArrayLike) -> tuple[Array, Array]:
        """Return the ends of the central interval with at least this probability."""
        tail = (1 - check_probabilities(confidence, "confidence")) / 2
        return self.ppf(tail), self.isf(tail)

    def sample(
        self, size: int | tuple[int, ...], rng: np.random.Generator | int | None = None
    ) -> Array:
        """Draw values by inversion; `rng` is a generator or a seed."""
        return self.ppf(np.random.default_rng(rng).random(check_shape(size)))

    def rvs(
        self,
        size: int | tuple[int, ...] | None = None,
        random_state: Seed = None,
        *,
        rng: Seed = None,
    ) -> Array:
        """Draw values as SciPy does: one by default. The seed goes by either name."""
        if rng is not None and random_state is not None:
            raise TypeError("Both `random_state` and `rng` were given. Pass only one.")
        source = random_state if rng is None else rng
        if not isinstance(source, np.random.RandomState):
            source = np.random.default_rng(source)
        return self.ppf(source.random(check_shape(() if size is None else size)))

    def mean(self) -> float:
        """Return the mean of the distribution."""
        return self._law.mean_and_deviation[0]

    def median(self) -> float:
        """Return the median of the distribution."""
        return float(self.ppf(0.5))

    def std(self) -> float:
        """Return the standard deviation of the distribution."""
        return self._law.mean_and_deviation[1]

    def var(self) -> float:
        """Return the variance of the distribution."""
        return self.std() * self.std()

    def to_scipy(self) -> Any:
        """Return the same law as a frozen `scipy.stats` distribution.

        It is an `rv_continuous`, whose CDF, quantiles, moments and `expect` include
        the atoms; or an `rv_discrete`, if there is nothing but atoms.
        """
        from legtutor.fitting.as_scipy import frozen  # SciPy is slow to import

        return frozen(self)

    def pdf_band(
        self, x: ArrayLike, confidence: float = 0.95, *, simultaneous: bool = False
    ) -> tuple[Array, Array]:
        r"""Return the lower and upper limits of a confidence band for the density.

        For the series, the band covers the smoothed density
        :math:`\sum_i \lambda_i G_i \hat P_i` (or 0, where that is negative), not the
        true one: it shows the sampling error and leaves out the truncation error. It
        treats the taper as fixed. With either method, the width is that for
        :attr:`effective_size` independent values.

        Parameters
        ----------
        x : array_like
            Points, of any shape.
        confidence : float
            The intended chance of covering, between 0 and 1.
        simultaneous : bool
            Cover the whole curve at once, in place of each point by itself.
        """
        level = _confidence(confidence)
        return self._law.pdf_band(self._points(x), level, simultaneous)

    def cdf_band(
        self, x: ArrayLike, confidence: float = 0.95, *, simultaneous: bool = False
    ) -> tuple[Array, Array]:
        """Return the limits of a confidence band for the distribution function.

        It includes the atoms, and is kept within [0, 1]. The arguments and the
        assumptions are those of :meth:`pdf_band`.
        """
        level = _confidence(confidence)
        return self._law.cdf_band(self._points(x), level, simultaneous)

    def plot(
        self, ax: "Axes | None" = None, *, band: bool = True, **style: Any
    ) -> "Axes":
        """Draw the density, its pointwise 95 % band and the atoms; return the axes.

        An atom is a stem, labelled with its probability. Further keywords, such as
        `color` and `label`, go to Matplotlib's `plot`.
        """
        return display.plot_density(self._law, ax, band, style)

    @property
    def degree(self) -> int:
        """The degree that was given, or else the one about which the taper falls.

        The series itself runs on to ``len(taper) - 1``.
        """
        return self._series("degree").degree

    @property
    def taper(self) -> Array:
        r"""The factors :math:`\lambda_i`, falling from 1; all 1 at a given degree."""
        return read_only(self._series("taper").taper)

    @property
    def density_coefficients(self) -> Array:
        r"""The sample coefficients :math:`\bar G_i` that `taper` multiplies."""
        series = self._series("density_coefficients")
        kept = series.coefficients[: len(series.taper)]
        return read_only(self._law.share * kept / self._half_width**0.5)

    @property
    def standard_errors(self) -> Array:
        """The standard error of each of the `density_coefficients`."""
        series = self._series("standard_errors")
        errors = np.sqrt(series.variances[: len(series.taper)])
        return read_only(self._law.share * errors / self._half_width**0.5)

    @property
    def risk(self) -> Array:
        r"""The estimated risk of the truncation at each degree, from 0 to the cap.

        Entry :math:`n` estimates :math:`\mathbb{E}\|\bar g_n - g\|^2 - \|g\|^2`
        without bias, if the values are independent, unweighted and smoothed as they
        stand, on a given support. At a given degree, the entries stop there.
        """
        series = self._series("risk")
        risk = estimated_risk(series.coefficients, series.variances)
        return read_only(self._law.share**2 * risk / self._half_width)

    @property
    def level(self) -> float:
        r"""The amount :math:`\tau` by which the series was lowered before clipping."""
        return self._law.share * self._series("level").proper.level / self._half_width

    def to_legendre(self) -> Legendre:
        """Return the raw estimate: the tapered series, not yet lowered or clipped.

        A fit that was mapped is no polynomial in `x`. For that, this is the projection
        of its density, over the range of the data, to the degree of the cap.
        """
        series, law = self._series("to_legendre"), self._law
        core = law.map.core
        if law.map.is_linear:
            return Legendre(law.share * series.raw / self._half_width, domain=core)
        edges = np.cos(np.linspace(np.pi, 0, 16 * series.cap + 2049))
        x = core[0] + (edges + 1) / 2 * (core[1] - core[0])
        masses = law.share * np.diff(series.cdf(law.map.forward(x)[0]))
        means = masses @ legvander(to_standard((x[1:] + x[:-1]) / 2, core), series.cap)
        scale = (2 * np.arange(series.cap + 1) + 1) / (core[1] - core[0])
        return Legendre(scale * means, domain=core)

    def plot_risk(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the estimated risk against the degree, and return the axes."""
        scale = self._law.share**2 / self._half_width
        return display.plot_risk(self._series("plot_risk"), scale, ax)

    def _series(self, wanted: str) -> Series:
        if not isinstance(self._law.shape, Series):
            raise AttributeError(
                f"`{wanted}` has no meaning for an adaptive fit, which is a blend of "
                'many series. Print the fit to see them, or pass `method="series"`.'
            )
        return self._law.shape

    @property
    def _half_width(self) -> float:
        """Half the width of the interval on which the series is reported."""
        low, high = self._law.map.core
        return (high - low) / 2 if self._law.map.is_linear else 1.0

    def _points(self, x: ArrayLike) -> Array:
        return check_points(x, support=self.support)

    @cached_property
    def _facts(self) -> dict[str, str]:
        return display.facts(self._law, self._from_data, self._size, self._notes)


def _confidence(confidence: float) -> float:
    if not 0 < real_number(confidence, "confidence") < 1:
        raise ValueError(
            f"`confidence` is {confidence}, but must lie strictly between 0 and 1. "
            "Pass 0.95 for 95 %."
        )
    return float(confidence)
