"""`kcsim scan COMMAND`, which takes over the options and the tables of that command."""

from copy import copy
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import kcsim
from kcsim.cli import options
from kcsim.cli.commands.exact import ensemble, enumerate, exact
from kcsim.cli.commands.replicas import percolate, simulate
from kcsim.cli.options import option
from kcsim.cli.output import Output
from kcsim.observables.observable import ALWAYS, Way, measure
from kcsim.support.errors import InputError

if TYPE_CHECKING:
    from kcsim.results.result import Result
    from kcsim.scans.plan import Plan

_VARY = (
    "What varies, as N=10:200:10 (first:last:step), K=2:1024:x2 or p=1/2,1. It may be N, p, width, "
    "until, chosen_density, model, rate2 (the rate of move 2), a parameter of the rule, or a "
    "letter in the model's name or in N, as in --N 16Kx16K. Repeat it for a grid."
)
_SEED = "The seed from which each point gets one of its own. [that of --out, or a new one]"
# The views of a scan that are no observable's.
_VIEWS: dict[str, dict[str, tuple[Way, ...]]] = {
    "percolate": {"threshold": ALWAYS, "percolation": ALWAYS},
    "ensemble": {"density": ALWAYS, "entropy": ALWAYS},
    "exact": {"density": ALWAYS, "variance": measure("variance")},
}


@click.group()
def scan() -> None:
    """Run one command over a grid of values."""


def _scan_of(command: click.Command) -> click.Command:
    name = str(command.name)
    # N may be varied in place of being given.
    tables = {
        table: () if Way("N") in ways else ways
        for table, ways in options.tables_of(command).items()
    }
    kinds = _VIEWS.get(name, {"density": ALWAYS, "variance": ALWAYS}) | options.kinds(
        name, of_scan=True
    )

    @click.command(name, help=f"Run `kcsim {name}` at every point of a grid.")
    @click.option("--vary", metavar="NAME=VALUES", multiple=True, required=True, help=_VARY)
    @options.long_run("scan")
    @option("fit", "LAW", 'Fit a law, as "a + b/K". Names that do not vary are its coefficients.')
    @click.option("--fit-of", metavar="COLUMN", help="The column that --fit fits. [the first]")
    @click.option("--fit-order", metavar="K", help="Extrapolate up to 1/N^K. [1 on a chain]")
    @click.option("--fit-from", metavar="X", help="Fit from this size, or value, on. [all points]")
    @options.output("points", "extrapolation", "fit", "proven", **tables)
    @options.picture(**kinds, extrapolation=ALWAYS, fit=(Way("fit"),))
    def scanning(output: Output, **given: Any) -> int:
        return _run(name, _Output(**vars(output)), given)

    own = {parameter.name for parameter in scanning.params}
    scanning.params[1:1] = [_adopted(x) for x in command.params if x.name not in own]
    return scanning


def _adopted(parameter: click.Parameter) -> click.Parameter:
    adopted = copy(parameter)
    # It may be varied instead.
    adopted.required = False
    if isinstance(adopted, click.Option) and adopted.name == "seed":
        adopted.help = _SEED
    return adopted


class _Output(Output):
    def _print(self, result: "Result") -> None:
        """Prints the points if the scan turns out to lack the table, so no work is lost."""
        has_table = self.table in (None, *result.table_names)
        Output._print(self if has_table else Output(self.style, "points"), result)


def _run(name: str, output: Output, given: dict[str, Any]) -> int:
    if output.picture and output.picture.resolve() == Path(given["out"] or "").resolve():
        raise InputError("--plot and --out must be different files")
    is_drawn = "extrapolation" in (output.kind or "").lower()
    if given["fit"] is None and (is_drawn or output.table in ("extrapolation", "fit")):
        # This has a scan that cannot be extrapolated refused before it starts.
        given["fit_from"] = given["fit_from"] or 1
    output.require(given.get("times"), "--times", "remaining")

    def check(plan: "Plan") -> None:
        kinds = {model.kind for model in map(plan.model, plan.keys) if model}
        output.require(kinds - {"reversible"}, "a rule that only fills", "remaining")
        is_measured = plan.is_simulated and "reversible" in kinds
        output.require(is_measured, "a simulation of a reversible rule", "persistence")

    found = output.show(kcsim.scan, name, _check=check if output.kind else None, **given)
    if output.table not in (None, *found.table_names):
        raise InputError(f"no point has the table {output.table}, so the points were printed")
    return 1 if any(row.get("failure") for row in found.rows("points")) else 0


for plain in (simulate, percolate, exact, enumerate, ensemble):
    scan.add_command(_scan_of(plain))
