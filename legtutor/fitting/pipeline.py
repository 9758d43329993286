"""From a column to a distribution: read its ties, map it to [-1, 1], and smooth."""

import warnings
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from legtutor._inputs.checks import (
    Support,
    check_degree,
    check_points,
    check_support,
    one_of,
    plain,
    real_number,
)
from legtutor._inputs.sample import Sample
from legtutor.fitting import advice, scales
from legtutor.fitting.distribution import FittedDistribution
from legtutor.fitting.job import STANDARD, Job
from legtutor.fitting.maps import Map
from legtutor.fitting.reading import is_one_point, read
from legtutor.fitting.series import Series
from legtutor.fitting.soundness import Judge, Shape
from legtutor.fitting.tally import Tally, tally

LINE = (-np.inf, np.inf)


def fit(
    sample: ArrayLike,
    *,
    support: Support | None = None,
    method: Literal["series", "adaptive"] = "series",
    degree: int | None = None,
    weights: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    effective_size: float | None = None,
    atoms: ArrayLike | None = None,
    rounding: float | None = None,
    transform: Literal["auto", "none", "log", "root", "asinh"] = "auto",
    nan_policy: Literal["raise", "omit"] = "raise",
) -> FittedDistribution:
    r"""Fit a proper distribution to a column of values, as it comes.

    Point masses are set apart as atoms, and rounded or heaped values are spread over
    the intervals that they stand for. The rest is mapped to an interval, on a
    logarithmic or a root scale if it needs one, and smoothed. The result says what
    was done. It does not depend on the order of the values.

    Parameters
    ----------
    sample : array_like
        Two or more values: a list, an array, a Series or a frame of one column.
        Masked values are left out.
    support : (float, float), optional
        The interval :math:`\Omega`, which must hold every value. Either end may be
        infinite. Give it if you know it. For the adaptive method the default is the
        whole line. For the series it is the range of the data, widened at each end
        by about one gap, or to 0 if a long tail falls away from there.
    method : {"series", "adaptive"}
        The tapered series, which is quick and can be 0 in places; or a blend of it
        with a series for the logarithm, which is positive and usually more accurate.
    degree : int, optional
        Cut the series at this degree, from 0 to 1000, in place of the taper. A
        value that stands out from its neighbours is still set apart as an atom, but
        nothing else is inferred.
    weights : array_like, optional
        One non-negative weight for each value. Only their ratios matter: smoothing
        and bands take :math:`(\sum w)^2 / \sum w^2` as the sample size.
    counts : array_like, optional
        How often each value occurred, as in a frequency table or a histogram. This
        gives the fit of ``numpy.repeat(sample, counts)``, or nearly so if that is too
        large to be tallied in full. For a histogram, pass the centres of its equal
        bins, their width as `rounding`, and ``atoms=()``. Otherwise a tall bin may
        become an atom, and so may all if eight or fewer are occupied.
    effective_size : float, optional
        The number of independent values that the sample is worth, as for a time
        series or a Markov chain. Smoothing and bands use it as the sample size.
    atoms : array_like, optional
        The values to set apart as point masses, in place of those inferred. Pass
        ``()`` for none. Inside a grid of rounded values, one that stands out leaves
        its neighbours' level behind, as values that were only rounded to it.
    rounding : float, optional
        The step to which the values were rounded, in place of the one inferred. With
        0 they are taken as exact, and the series may follow their ties. With 0 and
        ``transform="none"``, the tapered series is kept whatever its faults.
    transform : {"auto", "none", "log", "root", "asinh"}
        The kind of scale to smooth on. "log" suits a long tail, "root" a density
        that is unbounded at an end, and "asinh" two long tails.
    nan_policy : {"raise", "omit"}
        Whether a missing value is an error, or is dropped along with its weight.

    Returns
    -------
    FittedDistribution

    Warns
    -----
    FitWarning
        If the weights look like counts, if the series smooths over much finer detail
        that is not ties, or if no fit comes near the sample's CDF and mean.

    Examples
    --------
    >>> import numpy as np
    >>> import legtutor as lt
    >>> sample = np.random.default_rng(0).beta(2, 2, 5000)
    >>> distribution = lt.fit(sample, support=(0, 1))
    >>> distribution.degree  # the density 6 x (1 - x) is a parabola
    2
    >>> distribution.pdf([0.25, 0.5, 2]).round(1)
    array([1.1, 1.5, 0. ])
    >>> sample[:500] = 0
    >>> lt.fit(sample.round(2), support=(0, 1)).atoms
    {0.0: 0.1}
    """
    one_of(transform, "transform", scales.TRANSFORMS)
    is_adaptive = one_of(method, "method", ("series", "adaptive")) == "adaptive"
    overruled = atoms is not None or rounding is not None or transform != "auto"
    if degree is not None:
        if is_adaptive:
            raise ValueError(
                "The adaptive method has no single `degree`. Leave it out, or pass "
                '`method="series"`.'
            )
        degree = check_degree(degree)
        transform = "none" if transform == "auto" else transform
    if counts is not None and weights is not None:
        raise ValueError(
            "Both `counts` and `weights` were given. Pass their product as `weights`, "
            "with `effective_size` for the sample's size."
        )
    rounding = None if rounding is None else _at_least(rounding, "rounding", 0)
    if effective_size is not None:
        effective_size = _at_least(effective_size, "effective_size", 2)
    named = None if atoms is None else check_points(atoms, "atoms").ravel()
    bounds = LINE if support is None else check_support(support, open_ends=True)

    name, amounts = ("weights", weights) if counts is None else ("counts", counts)
    data = Sample(sample, amounts, nan_policy, name=name)
    table = tally(data, bounds, are_counts=counts is not None)
    if not np.isfinite(bounds).all():
        _check_range(table)
    size = (
        advice.enough(table.effective_size)
        if effective_size is None
        else effective_size
    )
    noise = max(table.size / size, 1.0) if effective_size else 1.0
    reading = read(table, bounds, named, rounding, noise, spread=degree is None)
    independent = size if effective_size else max(size / reading.repeats, min(size, 2))

    if reading.rest is None or reading.seen is None:
        shape: Shape = Series.of(np.ones(1), size, 0, automatic=True)
        if support is None and not is_adaptive:
            bounds = float(table.values[0]), float(table.values[-1])
        map_, notes, message = Map(STANDARD, STANDARD), list[str](), ""
    else:
        share = reading.rest.total
        rest_size = max(share * independent, min(independent, 2))
        judge = Judge(reading.rest, reading.seen, max(share * size, 2), rest_size)
        whole = data if table.between is not None and not reading.atoms else None
        own_support = support is None and not is_adaptive
        job = Job(reading, judge, None if own_support else bounds, transform, whole)
        if is_adaptive:
            map_, shape, notes, verdict = job.adaptive()
        else:
            as_it_is = reading.exact_ties or (rounding == 0 and transform == "none")
            map_, shape, notes, verdict = job.series(degree, mend=not as_it_is)
        message = "" if verdict is None else advice.on_gap(verdict, overruled)
        if isinstance(shape, Series) and not (message or notes or reading.tied):
            message = advice.on_detail(shape)
        if own_support:
            ends = [*map_.support, *reading.atoms]
            bounds = min(ends), max(ends)
    for text in (advice.on_weights(table) * (effective_size is None), message):
        if text:
            warnings.warn(text, advice.FitWarning, stacklevel=2)
    return FittedDistribution._of(
        shape,
        map_,
        bounds,
        table.size,
        independent,
        from_data=support is None and not is_adaptive,
        atoms=reading.atoms,
        share=0.0 if reading.rest is None else reading.rest.total,
        notes=(*reading.notes, *notes),
    )


def _at_least(value: float, name: str, least: float) -> float:
    number = real_number(value, name)
    if number < least:
        raise ValueError(f"`{name}` is {plain(number)}. Use at least {least}.")
    return number


def _check_range(table: Tally) -> None:
    """Refuse values that cannot set a scale for themselves."""
    low, high = table.values[[0, -1]].tolist()
    if is_one_point(table.values):
        but = "" if low == high else " but for rounding"
        raise ValueError(
            f"All the values equal {plain(low)}{but}, so they span no interval. Pass a "
            "finite `support=(a, b)`, or use a sample with two or more distinct values."
        )
    check_support((low, high))
