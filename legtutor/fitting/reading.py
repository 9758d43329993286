"""What a column's ties mean: atoms, rounding, heaping or repeated draws."""

from dataclasses import dataclass

import numpy as np

from legtutor._inputs.checks import Array, Support, plain
from legtutor.fitting import heaps
from legtutor.fitting.empirical import Empirical, Ramp
from legtutor.fitting.tally import Tally

HANDFUL = 8  # so few distinct values, on a grid, are all atoms
UNEVEN_HANDFUL = 24  # and so few off a grid, if they are often repeated
FEW_TIES = 1.05  # ties that raise the variance by less than this factor are ignored


@dataclass(frozen=True, eq=False)
class Reading:
    """A sample, parted into its atoms and the rest."""

    atoms: dict[float, float]
    rest: Empirical | None  # None if there is nothing but atoms
    seen: Empirical | None  # the rest, before anything was spread
    tied: bool  # whether there was anything to interpret
    lumpy: bool = False  # whether some values are repeated more than rounding explains
    repeats: float = 1.0  # the factor by which repeated draws raise the variance
    notes: tuple[str, ...] = ()
    exact_ties: bool = False  # whether the rest has ties that were declared exact


def read(
    tally: Tally,
    support: Support,
    atoms: Array | None,
    rounding: float | None,
    noise: float,
    *,
    spread: bool,
) -> Reading:
    """Interpret the ties, but for what the user has said of `atoms` and `rounding`.

    `noise` is the factor by which dependence raises the variance of a count. Without
    `spread`, atoms alone are inferred.
    """
    if not spread and rounding is None:
        rounding = 0
    x, counts = tally.values, tally.counts
    free = counts.copy()
    if atoms is not None:
        named = _places(x, atoms)
        free[named] = 0
        if rounding != 0 and tally.between is None and heaps.on_grid(x, counts):
            free[named] = [heaps.rounded_to(place, x, counts) for place in named]
    elif spread and not rounding and _is_handful(tally):
        free[:] = 0
    where = np.flatnonzero(free)
    layers, grid = [heaps.Layer(where, free[where])], False
    if len(where) > 2 and free.max() > 1:
        grid = tally.between is None and heaps.on_grid(x[where], free[where])
        if atoms is None:
            free[where] -= heaps.off_the_row(x[where], free[where], grid, noise)
            where = np.flatnonzero(free)
        found, lone = heaps.peel(x[where], free[where], grid, support, noise)
        if atoms is None:
            free[where] -= lone
        else:  # what the user has not named goes back to the base
            lone[found[0].where] += found[0].counts
            found[0] = heaps.Layer(np.flatnonzero(lone), lone[lone > 0])
        if rounding is None:
            layers = [heaps.Layer(where[part.where], part.counts) for part in found]
        else:
            layers = [heaps.Layer(np.flatnonzero(free), free[free > 0])]
    share_of_one = tally.shares / counts
    apart = (counts - free) * share_of_one
    found_atoms = dict(
        zip(x[apart > 0].tolist(), apart[apart > 0].tolist(), strict=True)
    )
    if not free.any() and tally.between is None:
        return Reading(found_atoms, None, None, tied=True)
    if found_atoms and not rounding and is_one_point(x[free > 0]):
        everything = dict(zip(x.tolist(), tally.shares.tolist(), strict=True))
        return Reading(everything, None, None, tied=True)

    ramps: list[Ramp] = []
    notes, repeats = [], 1.0
    if tally.between is not None:
        ramps.append((x, np.append(0, np.cumsum(tally.between))))
    seen = Empirical(x[free > 0], (free * share_of_one)[free > 0], tuple(ramps))
    (where, base), *upper = layers
    points, masses = x[where], base * share_of_one[where]
    bounds = _bounds(x, free, support)
    if rounding:
        ramps.append(_spread_over(points, masses, rounding, bounds))
        notes.append(f"rounded to {_short(rounding)}")
    elif grid and rounding is None:
        ramps.append(heaps.spread(points, masses, heaps.local_steps(points), bounds))
        notes.append(f"rounded to {_spacing(points, base)}")
    elif rounding is None and len(base) > 2:
        repeats = _repeats(tally, points, base)
        notes += ["repeated values"] if repeats > 1 else []
    if rounding or (grid and rounding is None):
        points, masses, bounds = points[:0], masses[:0], tuple(ramps[-1][0][[0, -1]])
    else:
        bounds = x[0], x[-1]
    for where, heaped in upper:
        steps = heaps.local_steps(x[where])
        ramps.append(
            heaps.spread(x[where], heaped * share_of_one[where], steps, bounds)
        )
    if spacings := [
        _spacing(x[where], heaped)
        for where, heaped in upper
        if heaped.sum() > 0.01 * tally.size
    ]:
        notes.append(f"heaped at steps of {', '.join(dict.fromkeys(spacings))}")
    as_seen = len(ramps) == len(seen.ramps)
    rest = seen if as_seen else Empirical(points, masses, tuple(ramps))
    seen = rest if rounding else seen  # the user has said what may be smoothed over
    tied = bool(found_atoms or notes or upper)
    lumpy = bool(upper) or repeats > 1
    exact_ties = rounding == 0 and bool(1 + free @ (free - 1) / tally.size >= FEW_TIES)
    return Reading(
        found_atoms, rest, seen, tied, lumpy, repeats, tuple(notes), exact_ties
    )


def is_one_point(x: Array) -> bool:
    """Tell whether increasing values are too close together to have a shape."""
    return bool(x[-1] <= x[0] + max(16 * np.spacing(np.abs(x).max()), 1e-290))


def _is_handful(tally: Tally) -> bool:
    distinct = len(tally.values)
    if distinct <= HANDFUL:
        return tally.size >= max(2 * distinct, 5)
    return (
        distinct <= min(UNEVEN_HANDFUL, tally.size / 4)
        and not heaps.on_grid(tally.values, tally.counts)
        and float(np.median(tally.counts)) > 2
    )


def _places(x: Array, atoms: Array) -> list[int]:
    """Find each of the user's atoms among the values, to single precision."""
    places = [int(np.abs(x - atom).argmin()) for atom in atoms]
    for atom, place in zip(atoms, places, strict=True):
        if x[place] != atom and not np.isclose(x[place], atom, rtol=1e-7, atol=0):
            raise ValueError(
                f"`atoms` names {plain(atom)}, which is not a repeated value of the "
                f"sample; the nearest is {plain(x[place])}. Name values that occur."
            )
    return places


def _bounds(x: Array, free: Array, support: Support) -> Support:
    """Return limits for the spreading, which must not pass an atom at either end."""
    low = x[0] if free[0] == 0 else support[0]
    return low, x[-1] if free[-1] == 0 else support[1]


def _spread_over(x: Array, masses: Array, step: float, bounds: Support) -> Ramp:
    """Spread each value over a cell of the width that the user has given."""
    if not 1e-9 < step / (np.abs(x).max() or step) < 1e9:
        raise ValueError(
            f"`rounding` is {plain(step)}, out of all proportion to the values. Give "
            "it in their units, or pass 0 if they are exact."
        )
    multiples = np.diff(x) / step
    if np.allclose(multiples, np.maximum(multiples.round(), 1), rtol=0, atol=0.01):
        return heaps.spread(x, masses, np.full(len(x), step), bounds)
    # The cells overlap, so each is filled evenly.
    lefts, rights = np.clip([x - step / 2, x + step / 2], *bounds)
    ends = np.append(lefts, rights)
    order = np.argsort(ends, kind="stable")
    slopes = masses / (rights - lefts)
    density = np.maximum(np.cumsum(np.append(slopes, -slopes)[order]), 0)
    rises = density[:-1] * np.diff(ends[order])
    return ends[order], np.append(0, np.cumsum(rises)) * masses.sum() / rises.sum()


def _repeats(tally: Tally, x: Array, counts: Array) -> float:
    """Return how often a draw is repeated, beyond what finite precision explains.

    A value that is drawn once and written down c times adds c**2 to the variance
    of a sum, where c values of their own would add c.
    """
    observed = float(counts @ counts / counts.sum())
    if observed < FEW_TIES:
        return 1.0
    gaps = np.diff(x)
    step = gaps.min()
    near = gaps[gaps < 1000 * step] / step
    if len(near) < 0.5 * len(gaps) or np.abs(near - near.round()).max() > 0.01:
        step = 0.0
    with np.errstate(over="ignore"):
        single = x.astype(np.float32)
    steps = np.full(len(x), step)
    if (single == x).all():
        steps = np.maximum(step, np.abs(np.spacing(single)))
    # Between two of these marks, so many values share so many cells.
    marks = np.unique(np.linspace(0, len(x) - 1, 2 + len(x) // 20).astype(int))
    below = np.cumsum(tally.shares)
    if tally.between is not None:
        below[1:] += np.cumsum(tally.between)
    shares = np.diff(np.interp(x[marks], tally.values, below))
    per_unit = tally.size * shares / np.diff(x[marks])
    # A small sample's gaps may not show its rounding, but its digits do.
    by_chance = np.average(per_unit, weights=shares) * _last_place(x) * counts.sum() / 2
    pairs = counts @ (counts - 1) / 2
    if by_chance and heaps.surprise(pairs, by_chance) < heaps.SIGNIFICANT:
        return 1.0
    crowding = per_unit * steps[marks[1:]]
    factor = observed / (1 + np.average(crowding, weights=shares))
    return factor if factor > (1.5 if steps.any() else FEW_TIES) else 1.0


def _last_place(x: Array) -> float:
    """Return the unit of the values' last digit, or 0 if they need over seven."""
    largest = np.abs(x).max()
    for unit in 10.0 ** (np.floor(np.log10(largest)) - np.arange(7)):
        if np.abs(x / unit - np.round(x / unit)).max() < 1e-6:
            return float(unit)
    return 0.0


def _spacing(x: Array, counts: Array) -> str:
    gap = heaps.usual_gap(x, counts)
    multiples = np.diff(x) / gap
    exact = np.mean(np.abs(multiples - multiples.round()) < 0.01) > 0.5
    return _short(gap) if exact else f"about {_short(gap, 2)}"


def _short(number: float, digits: int = 4) -> str:
    return plain(float(f"{number:.{digits}g}"))
