"""`reproduce`: reads the options, runs the simulation and writes the folder."""

import os
from contextlib import suppress
from pathlib import Path

from kcsim.paper import numbers_in_text
from kcsim.paper.checks import compare
from kcsim.paper.computations import MEASURED_DISTANCE, RING, Computations
from kcsim.paper.contents import BEYOND_THE_PAPER, IN_THE_PAPER, Drawing, Listing
from kcsim.paper.readme import SIGNATURE, page
from kcsim.paper.result import Reproduction
from kcsim.paper.table_cells import csv_rows
from kcsim.plotting import panels
from kcsim.plotting.picture import Offer, Picture, Title
from kcsim.results.rows import csv_text
from kcsim.simulation import limits
from kcsim.simulation.simulate import simulate
from kcsim.support import files, inputs, machine
from kcsim.support.errors import InputError
from kcsim.support.inputs import PathLike
from kcsim.support.progress import track

_ITEMS = (*IN_THE_PAPER, *BEYOND_THE_PAPER)


def reproduce(
    out: PathLike = "figures",
    *,
    sites: inputs.Number = 5e10,
    seed: inputs.Number = 1,
    threads: inputs.Number | None = None,
    progress: bool = True,
) -> Reproduction:
    """Computes the figures and tables of Krapivsky and Luck's paper, and compares the numbers.

    They go into the folder `out`, with a README.md that shows them all. `sites` is the length of
    the Riviera simulation, 3e12 in the paper. It is saved there too, so a later call continues it.
    A number that disagrees raises nothing: look at `agrees`.
    """
    length = inputs.integer("sites", sites, 1, limits.SITES)
    stream = inputs.integer("seed", seed, 0, limits.SEED)
    workers = machine.threads(threads)
    folder = files.made_folder(out)
    _check_readme(folder / "README.md")
    run = simulate(
        RING,
        length,
        seed=stream,
        distance=MEASURED_DISTANCE,
        threads=workers,
        out=folder / "riviera.parquet",
        progress=progress,
    )

    found = Computations(run, workers, progress)
    tables = {}
    with track("figures and tables", len(_ITEMS), show=progress) as update:
        for done, item in enumerate(_ITEMS, start=1):
            if isinstance(item, Listing):
                rows = tables[item.title] = item.rows(found)
                files.write(folder / f"{item.stem}.csv", csv_text(csv_rows(rows)))
            else:
                _draw(item, found, folder)
            update(done)
    checks = compare(tables | numbers_in_text.numbers(found), found.fewest_batches)
    files.write(folder / "README.md", page(found, tables, checks))
    return Reproduction(folder, run, checks, tables)


def _check_readme(readme: Path) -> None:
    with suppress(OSError):
        if SIGNATURE.encode() in readme.read_bytes()[:100]:
            return
    if os.path.lexists(readme):
        raise InputError(
            f"{readme} was not written by reproduce. It was left as it is: choose another folder"
        )


def _draw(drawing: Drawing, found: Computations, folder: Path) -> None:
    picture = Picture(found, Title(""), {drawing.stem: Offer(drawing.draw)})
    panels.draw(picture, *(folder / f"{drawing.stem}.{suffix}" for suffix in ("png", "pdf")))
