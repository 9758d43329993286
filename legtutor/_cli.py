"""The command `legtutor reproduce`."""

import argparse
import csv
import os
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from tqdm import tqdm

from legtutor import __version__
from legtutor.comparison import compare
from legtutor.experiments import EXAMPLES, SIZES, Table, reproduce

_QUICK_ROWS = 10
_SUBJECTS = {
    "density": "error of the density",
    "cdf": "error of the distribution function",
    "histogram": "truncation error of the histogram",
}
_KEY = (
    "Row * is the truncation error; row m is the total error for one sample of size\n"
    "N = 2^(m+9). Brackets mark the conditionally optimal cells.\n"
)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command; return 0 if the results agree with the paper, else 1."""
    parser = _parser()
    options = parser.parse_args(arguments)
    if options.seed < 0:
        parser.error(f"--seed is {options.seed}; use a whole number of 0 or more")
    rows = _QUICK_ROWS if options.quick else len(SIZES)
    try:
        if options.out is not None:
            # Finding out now spares the wait for results that could not be saved.
            options.out.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=options.out).close()
        total = len(EXAMPLES) * sum(SIZES[:rows])
        with tqdm(total=total, desc="Sampling", unit=" draws", unit_scale=True) as bar:
            tables = reproduce(seed=options.seed, rows=rows, progress=bar.update)
        if options.out is not None:
            _save(tables, options.out)
    except OSError as error:
        parser.error(f"cannot write to {options.out} ({error.strerror}); change --out")
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 130
    comparison = compare(tables)
    try:
        print(_KEY, *map(_as_text, tables.values()), comparison, sep="\n", flush=True)
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would flush again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0 if comparison.agrees else 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="legtutor",
        description="Legendre estimates of a density and its distribution function.",
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    command = commands.add_parser(
        "reproduce",
        help="compute the six tables of Averina and Rybakov (2025)",
        description="Compute the six tables of Averina and Rybakov (2025) and compare "
        "them with the printed ones. The exit status is 1 if they disagree.",
    )
    command.add_argument(
        "--quick",
        action="store_true",
        help=f"stop at N = {SIZES[_QUICK_ROWS - 1]:,}, not {SIZES[-1]:,}",
    )
    command.add_argument(
        "--seed", type=int, default=0, help="select the samples (default: 0)"
    )
    command.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="also write table1.csv to table6.csv and figure1.png to this folder",
    )
    for each in (parser, command):
        each.add_argument(
            "--version", action="version", version=f"legtutor {__version__}"
        )
    return parser


def _heads(table: Table) -> list[str]:
    letter = "L" if table.quantity == "histogram" else "n"
    return [f"{letter}={degree}" for degree in table.degrees]


def _as_text(table: Table) -> str:
    rows = [["m", *_heads(table)], *table.cells()]
    example = EXAMPLES.index(table.law) + 1
    lines = [f"Table {table.number}. Example {example}: {_SUBJECTS[table.quantity]}"]
    optimal = table.optimal
    for m, (label, *cells) in enumerate(rows, start=-2):
        marked = [
            f"[{c}]" if (m, k) in optimal else f"{c} " for k, c in enumerate(cells)
        ]
        lines.append(f"{label:>3}{''.join(f'{c:>12}' for c in marked)}".rstrip())
    return "\n".join(lines) + "\n"


def _save(tables: Mapping[int, Table], folder: Path) -> None:
    """Write every file aside first, so that a failure leaves no mixed results."""
    from matplotlib.figure import Figure  # slow to import, and only needed here

    from legtutor.plots import error_surfaces

    with tempfile.TemporaryDirectory(dir=folder) as name:
        staging = Path(name)
        for number, table in tables.items():
            with (staging / f"table{number}.csv").open("w", newline="") as file:
                writer = csv.writer(file)
                writer.writerow(["m", "N", *_heads(table)])
                writer.writerow(["*", "", *table.truncation.tolist()])
                for m, size in enumerate(table.sizes):
                    writer.writerow([m, size, *table.errors[m].tolist()])
        figure = Figure(figsize=(10, 4.8), layout="constrained")
        error_surfaces(figure, tables)
        figure.savefig(staging / "figure1.png", dpi=150)
        for path in sorted(staging.iterdir()):
            os.replace(path, folder / path.name)
