"""Ties in layers: a base, heaps on it, heaps on those, and atoms on top (Chapter 13).

Each function takes increasing values, and how often each occurs.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from legtutor._inputs.checks import Array, Support
from legtutor.fitting.empirical import Ramp

MOST_ATOMS = 12  # more heaps than this are a habit of rounding, however uneven
FEWEST_HEAPS = 4  # fewer than this are atoms, however evenly they stand
FEWEST_TIES = 5  # in an atom, unless it is at an end
SIGNIFICANT = 3.0  # standard errors


class Layer(NamedTuple):
    """Some of the occurrences of some of the values."""

    where: NDArray[np.intp]
    counts: Array


def evenness(x: Array, counts: Array) -> float:
    """Measure how much of the sample lies midway between its neighbours.

    Among values from a density, two adjacent gaps are within 20 % of each other one
    time in nine, and within a factor of two one time in three. The test is local, so a
    grid scores above 1 even after a logarithm has been taken.
    """
    if len(x) < 3:
        return 0.0
    gaps = np.diff(x)
    ratios = np.minimum(gaps[1:], gaps[:-1]) / np.maximum(gaps[1:], gaps[:-1])
    return max(
        float(min(2 * even.mean(), np.average(even, weights=counts[1:-1])) / needed)
        for even, needed in ((ratios > 0.8, 0.4), (ratios > 0.52, 0.8))
    )


def on_grid(x: Array, counts: Array) -> bool:
    return evenness(x, counts) > 1


def peel(
    x: Array, counts: Array, grid: bool, support: Support, noise: float
) -> tuple[list[Layer], Array]:
    """Return the layers from the base up, and the counts that are left as atoms.

    `noise` is the factor by which dependence raises the variance of a count.
    """
    atoms = np.zeros(len(x))
    excess = counts.copy() if grid else counts * _among_strays(x, counts)
    peers = np.flatnonzero(excess)
    regular = grid or (len(peers) >= FEWEST_HEAPS and on_grid(x[peers], counts[peers]))
    for end, inward in ((0, 1), (-1, -1)):
        where = peers[::inward]
        if excess[end] > 2 and (
            not regular
            or _piled_at_end(counts[where] / noise, x[end] == support[end])
            or (grid and _cut_off(x[where], counts[where]))
        ):
            atoms[end], excess[end] = counts[end], 0
    layers, left = [], counts - atoms
    if grid:
        excess = _heaps(x, left, counts, noise)
    while True:
        where, heaps = np.flatnonzero(left > excess), np.flatnonzero(excess)
        layers.append(Layer(where, (left - excess)[where]))
        even = len(heaps) >= FEWEST_HEAPS and on_grid(x[heaps], np.ones(len(heaps)))
        if not even and len(heaps) <= MOST_ATOMS:
            break
        left, excess = excess, _heaps(x, excess, counts, noise)
    # A lone heap is an atom if it stands well clear.
    around = np.convolve(left - excess, [0.25, 0.25, 0, 0.25, 0.25])[2:-2]
    clear = _stands_clear(counts, excess, grid, noise) & (grid | (excess >= 3 * around))
    left = left - excess * clear
    layers[-1] = Layer(np.flatnonzero(left), left[left > 0])
    return layers, atoms + excess * clear


def off_the_row(x: Array, counts: Array, grid: bool, noise: float) -> Array:
    """Return the counts of the atoms that stand between two heaps of an even row.

    Left in, such an atom would join the row, and hide the heaps beside it.
    """
    atoms = np.zeros(len(x))
    excess = (
        _heaps(x, counts, counts, noise) if grid else counts * _among_strays(x, counts)
    )
    row = np.flatnonzero(excess)
    if len(row) < 2 * FEWEST_HEAPS:
        return atoms
    gaps = np.diff(x[row])
    step = np.quantile(gaps, 0.5, method="higher")
    origin = x[row[np.abs(gaps - step).argmin()]]
    turns = (x - origin) / step
    on_row = np.abs(turns - turns.round()) < 0.01
    off, row = row[~on_row[row]], row[on_row[row]]
    if not 0 < len(off) < FEWEST_HEAPS:  # more are a second habit of rounding
        return atoms
    plain = (excess == 0) & ~on_row
    if grid and not plain.any():
        return atoms
    beneath = np.interp(x[off], x[plain], counts[plain]) if grid else 0
    atoms[off] = np.maximum(counts[off] - beneath, 0)
    tall = atoms > np.interp(x, x[row], excess[row]) / 3
    return np.asarray(atoms * (tall & _stands_clear(counts, atoms, grid, noise)))


def rounded_to(place: int, x: Array, counts: Array) -> float:
    """Return how many of the values at an atom on a grid were only rounded to it.

    That is its neighbours' level. It is 0 at an end, beside a gap in the grid, and if
    the count does not stand out, since then nothing tells the two kinds apart.
    """
    if not 0 < place < len(x) - 1:
        return 0.0
    near = np.arange(max(place - 2, 0), min(place + 3, len(x)))
    level = float(np.median(counts[near[near != place]]))
    gaps = np.diff(x[near])
    even = gaps.max() < 1.6 * gaps.min()
    return level if even and surprise(counts[place], level) > SIGNIFICANT else 0.0


def _stands_clear(
    counts: Array, excess: Array, grid: bool, noise: float
) -> NDArray[np.bool_]:
    """Mark each excess that is large, both in itself and beside what lies under it."""
    least = max(FEWEST_TIES, min(counts.sum() / 1000, np.sqrt(counts.sum()) / 4))
    beneath = counts - excess
    clear = excess >= np.maximum(least, 0.8 * beneath)
    if grid:  # two neighbours may both be low by chance
        wider = sliding_window_view(np.pad(beneath, 4, "edge"), 9)
        beneath = np.maximum(beneath, np.median(wider, axis=1))
        clear &= counts > 1.5 * _summits(counts / noise) * noise
    needed = 1.7 * SIGNIFICANT * np.sqrt(noise) * (beneath > 0)
    return np.asarray(clear & (surprise(counts, beneath) > needed))


def surprise(count: Any, expected: Any) -> Any:
    """Return the gap in standard errors: the root of a Poisson count has 1/2."""
    return 2 * (np.sqrt(count) - np.sqrt(expected))


def _summits(counts: Array) -> Array:
    """Return the count to which a steep flank leads up, where both sides rise, or 0.

    The top of a pointed density stands well above both its neighbours, and is no atom.
    """
    padded = sliding_window_view(np.pad(counts, 2, "edge"), 5).T
    near, far = padded[[1, 3]], padded[[0, 4]]
    steep = (surprise(near, far) > SIGNIFICANT) & np.all(near >= far, axis=0)
    return np.asarray(np.max(steep * near * np.minimum(near / far, 3), axis=0))


def _cut_off(x: Array, counts: Array) -> bool:
    """Tell whether the first value is common, though the cells after it are empty."""
    gaps = np.abs(np.diff(x[:5]))
    common = counts[0] >= max(2 * FEWEST_TIES, counts.sum() / 200)
    return bool(common and gaps[0] > 2.5 * np.median(gaps[1:]))


def _piled_at_end(counts: Array, on_bound: bool) -> bool:
    """Tell whether the first count is far above what the next ones lead up to."""
    if len(counts) < 4:
        return False
    first, second, third = counts[:3]
    if on_bound and second < 0.85 * third:
        # Rounded values that rise like a power of the distance leave about this many.
        # Counts of events leave more, which would turn the density up at the bound.
        error = np.sqrt(1 / first + 9 / second + 4 / third)
        if np.log(2 * first * third**2 / second**3) > 2 * error:
            return True
    trend = np.clip(second / third, 1, 3)
    # On a bound, only half of the first value's rounding interval is there to fill.
    expected = max(second * trend, counts[1:4].mean()) / (2 if on_bound else 1)
    return bool(first > 1.5 * expected and surprise(first, expected) > 2.5)


def _heaps(x: Array, layer: Array, totals: Array, noise: float) -> Array:
    """Return by how much each count of a layer that is a heap exceeds its neighbours.

    A heap stands out by itself, or is one of a row at round numbers that do together.
    """
    where, excess = np.flatnonzero(layer), np.zeros(len(x))
    if len(where) < 3:
        return excess
    counts, under = layer[where], (totals - layer)[where]
    far_left, left, _, right, far_right = sliding_window_view(
        np.pad(counts, 2, "edge"), 5
    ).T
    # A cubic through the logarithms is exact at the top of a normal curve.
    between = np.sqrt(left * right)
    crest = between * np.clip(between / np.sqrt(far_left * far_right), 1, 8) ** (1 / 3)

    def evidence(expected: Array) -> Array:
        return np.asarray(surprise(counts + under, expected + under) / np.sqrt(noise))

    highest = np.maximum(np.maximum(left, right), crest)
    heap = (counts > 1.2 * highest) & (evidence(highest) > SIGNIFICANT)
    level = (left + right) / 2
    votes = np.clip(evidence(1.05 * np.maximum(level, crest)), -2.5, 2.5)
    row = _best_row(x[where], counts, np.where(level + under < 2, 0, votes), heap)
    # Each member of a row takes something up, so that the next layer has no holes.
    taken = np.where(heap | row, np.maximum(counts - level, counts / 1000), 0)
    excess[where] = np.where(
        row & (np.arange(len(row)) % (len(row) - 1) == 0), 0, taken
    )
    return excess


def _best_row(
    x: Array, counts: Array, votes: Array, heap: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """Mark every second value of a grid, or fifth, or the like, if those are heaps."""
    step, weights = usual_gap(x, counts), (votes != 0) * counts**0.25
    best, most = np.zeros(len(x), bool), SIGNIFICANT
    for origin in x[np.argsort(-votes * np.sqrt(counts), kind="stable")[:3]]:
        for period in (2, 3, 4, 5, 6, 10, 12, 16, 20, 50, 100):
            turns = (x - origin) / (step * period)
            row = np.abs(turns - turns.round()) < 0.2 / period
            if np.count_nonzero(weights[row]) < 3:
                continue
            score = votes[row] @ weights[row] / np.linalg.norm(weights[row])
            # Heaps that stand out by themselves are evidence for the rest of their row.
            score += np.count_nonzero(heap[row]) > max(1, np.count_nonzero(heap) / 2)
            if score > most:
                best, most = row, score
    return best


def _among_strays(x: Array, counts: Array) -> NDArray[np.bool_]:
    """Mark the heaps, among values that are not all on a grid."""
    heaps, best = counts >= _beyond_chance(counts), 1.0
    for least in (2, 3, 5, 8, 13, 21, 34, 55):
        large = counts >= least
        if large.sum() < 8 or counts[large].sum() < 0.3 * counts.sum():
            break
        if (score := evenness(x[large], counts[large])) > 1.1 * best:
            steps = (x - x[counts.argmax()]) / usual_gap(x[large], counts[large])
            heaps, best = large | (np.abs(steps - steps.round()) < 1e-6), score
    for end, inward in ((0, 1), (-1, -1)):
        # Repeated draws could reach this count, but have no reason to do it at an end.
        others = counts[::inward][1:].max()
        heaps[end] |= counts[end] >= max(2 * FEWEST_TIES, 2 * others)
    return heaps


def _beyond_chance(counts: Array) -> float:
    """Return a count that repeated draws, as from a Markov chain, would not reach.

    Such counts are roughly geometric. The largest is left out of their mean, so that
    an atom cannot hide itself.
    """
    usual = np.minimum(np.sort(counts)[:-1], 5 * np.median(counts)).mean()
    again = max(1 - 1 / usual, 1 / (len(counts) + 20))
    reach = 1 + np.log(100 * len(counts)) / -np.log(again)
    return float(max(3, np.floor(reach)) * (2 if usual > 1.3 else 1))


def usual_gap(x: Array, counts: Array) -> float:
    """Return the median, over the sample, of the gap to the nearest other value."""
    gaps = np.pad(np.diff(x), 1, "edge")
    nearest = np.minimum(gaps[1:], gaps[:-1])
    return float(np.quantile(nearest, 0.5, weights=counts, method="inverted_cdf"))


def local_steps(x: Array) -> Array:
    """Return, for each gap, the median of the gaps around it."""
    gaps = np.diff(x)
    around = sliding_window_view(np.pad(gaps, 2, "reflect"), 5)
    return np.asarray(np.median(around, axis=1))


def spread(x: Array, masses: Array, steps: Array, bounds: Support) -> Ramp:
    """Spread each mass over its cell, smoothly from one cell to the next.

    A cell reaches half-way to the next value, or half a step if that value is further
    than a step. At the cells' edges rounding has not changed the distribution
    function, so a rising cubic spline is drawn through those points.
    """
    from scipy.interpolate import CubicHermiteSpline, CubicSpline  # slow to import

    gaps = np.diff(x)
    joined = gaps < 1.6 * steps[: len(gaps)]
    reach = np.where(joined, gaps, steps[: len(gaps)]) / 2
    rights = np.append(x[:-1] + reach, x[-1] + np.append(steps[0] / 2, reach)[-1])
    lefts = np.append(x[0] - np.append(reach, steps[0] / 2)[0], x[1:] - reach)
    lefts[1:][joined] = rights[:-1][joined]
    upto = np.cumsum(masses)
    edges = np.clip(np.column_stack([lefts, rights]).ravel(), *bounds)
    heights = np.column_stack([np.append(0, upto[:-1]), upto]).ravel()
    keep = np.append(True, np.diff(edges) > 0)
    edges, heights = edges[keep], heights[keep]

    start, width = edges[0], edges[-1] - edges[0]
    u = (edges - start) / width
    densities = np.pad(np.diff(heights) / np.diff(u), 1, "edge")
    # A cubic rises throughout if neither end is over three times as steep as its chord.
    steepest = 3 * np.minimum(densities[1:], densities[:-1])
    slopes = np.clip(CubicSpline(u, heights)(u, 1), 0, steepest)
    parts = int(np.clip(2**15 // len(u), 1, 32))
    fine = np.interp(np.arange(parts * (len(u) - 1) + 1) / parts, np.arange(len(u)), u)
    rising = np.maximum.accumulate(CubicHermiteSpline(u, heights, slopes)(fine))
    return np.clip(start + width * fine, edges[0], edges[-1]), rising
