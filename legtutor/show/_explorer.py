"""Figures with sliders: live in a notebook, and computed in advance for the site."""

import base64
import html
import io
import itertools
import json
import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from numbers import Integral
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from legtutor.show import _live
from legtutor.show._lift import GRID, Pool, drawn_on, lift
from legtutor.show._output import Output

# Beyond this, a page takes too long to build and to load.
_MOST_FRAMES = 1500


def explorer(
    draw: Callable[..., object],
    sliders: Mapping[str, Iterable[Any]],
    *,
    alt: str,
    labels: Mapping[str, str] | None = None,
    start: Mapping[str, Any] | None = None,
    panels: int = 1,
    samples: int | None = None,
) -> Output | _live.LiveFigure:
    """Make a figure with sliders, to be the last expression of a cell.

    In a notebook with ipywidgets, `draw` is called whenever a slider moves. For the
    book's site it is called for every combination of the sliders' values, and the page
    replays the results. Anywhere else, the figure shows the starting position.

    Parameters
    ----------
    draw
        Called as ``draw(ax, **values)``, or with a list of axes if there are several
        panels. It may draw lines, markers, steps, bars, bands, images and plain text,
        and set limits, scales, ticks, labels, a legend and a title, which serves as
        the read-out. Anything else drawn on the axes raises TypeError when the frames
        are stored. Other settings, and text placed on the figure itself, may be lost.
    sliders
        For each keyword of `draw`, the values that its slider takes.
    alt
        What the figure shows, for a reader who cannot see it.
    labels
        The label of each slider, which may hold ``$maths$``; by default its keyword.
    start
        The starting value of each slider; by default its middle one.
    panels
        The number of axes, side by side.
    samples
        If given, `draw` also gets a `seed`, and a button moves on to the next. The site
        stores those in ``range(samples)``. A notebook goes on to new ones, unless they
        make `draw` raise IndexError or KeyError.

    Examples
    --------
    >>> def draw(ax, slope):
    ...     ax.plot([0, 1], [0, slope])
    >>> explorer(draw, {"slope": [1, 2, 3]}, alt="A line through the origin.")
    <Figure: A line through the origin.>
    """
    values = {name: list(options) for name, options in sliders.items()}
    labels, start = labels or {}, start or {}
    if unknown := {*labels, *start} - {*values}:
        raise ValueError(
            f"No slider is named {min(unknown)!r}; choose from {[*values]}."
        )
    controls = {
        name: _live.Slider(
            labels.get(name, name),
            options,
            [_caption(option) for option in options],
            _position(name, options, start),
        )
        for name, options in values.items()
    }
    if samples is not None:
        values["seed"] = list(range(samples))
    count = math.prod(map(len, values.values()))
    if not 1 <= count <= _MOST_FRAMES:
        raise ValueError(
            f"The sliders and samples make {count} frames; "
            f"choose values that make between 1 and {_MOST_FRAMES}."
        )

    still = partial(_still, _live.freeze(draw), panels, alt)
    if _live.is_possible():
        return _live.LiveFigure(still, controls, samples)

    pool = Pool()
    frames = _frames(draw, values, panels, pool)
    rest = {
        "grid": GRID,
        "sliders": [
            {"label": slider.label, "values": slider.captions, "start": slider.start}
            for slider in controls.values()
        ],
        "samples": samples or 1,
        "frames": frames,
    }
    data = f'{{"pool":{pool.to_json()},{json.dumps(rest, separators=(",", ":"))[1:]}'
    # An unescaped "</script>" in a label would end the element.
    data = data.replace("<", r"\u003c")
    picture = _live.LiveFigure(still, controls, samples).picture
    png, width = picture.rich["image/png"], picture.metadata["image/png"]["width"]
    page = (
        f'<div class="explorer"><img src="data:image/png;base64,{png}" '
        f'alt="{html.escape(alt)}" width="{width}">'
        f'<script type="application/json">{data}</script></div>'
    )
    return Output(picture.text, {"text/html": page, **picture.rich}, picture.metadata)


def _caption(value: object) -> str:
    if isinstance(value, Integral):
        return f"{int(value):,}"
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def _position(name: str, options: list[Any], start: Mapping[str, Any]) -> int:
    if not options:
        raise ValueError(f"The slider {name!r} has no values; give it at least one.")
    if name not in start:
        return len(options) // 2
    for index, option in enumerate(options):
        if option == start[name] or (
            isinstance(option, float) and math.isclose(option, start[name])
        ):
            return index
    raise ValueError(
        f"The slider {name!r} cannot start at {start[name]!r}; use one of its values."
    )


def _canvas(panels: int) -> tuple[Figure, list[Axes]]:
    figure = Figure(layout="constrained")
    return figure, list(figure.subplots(1, panels, squeeze=False)[0])


def _frames(
    draw: Callable[..., object], values: dict[str, list[Any]], panels: int, pool: Pool
) -> list[dict[str, Any]]:
    figure, axes = _canvas(panels)
    frames = []
    for combination in itertools.product(*values.values()):
        keywords = dict(zip(values, combination, strict=True))
        draw(axes if panels > 1 else axes[0], **keywords)
        if len(figure.axes) > panels or figure.legends:
            raise TypeError(
                "An explorer cannot carry over a colour bar, twin axes or a figure's "
                "legend. Use `panels` and `ax.legend`, or explain it in the caption."
            )
        title = figure.get_suptitle()
        frames.append({"title": title, "panels": [lift(ax, pool) for ax in axes]})
        for ax in axes:
            _wipe(ax)
    return frames


def _wipe(ax: Axes) -> None:
    """Undo a drawing; `Axes.clear` rebuilds the ticks and costs more than a frame."""
    for artist in drawn_on(ax):
        artist.remove()
    if legend := ax.get_legend():
        legend.remove()
    ax.containers.clear()
    ax.title.set_text("")
    ax.set_prop_cycle(None)
    ax.relim()
    ax.set_autoscale_on(True)


def _still(
    draw: Callable[..., object], panels: int, alt: str, /, **keywords: Any
) -> Output:
    figure, axes = _canvas(panels)
    draw(axes if panels > 1 else axes[0], **keywords)
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=200)
    width, height = (round(100 * inches) for inches in figure.get_size_inches())
    return Output(
        f"<Figure: {alt}>",
        {"image/png": base64.b64encode(png.getvalue()).decode()},
        {"image/png": {"width": width, "height": height}},
    )
