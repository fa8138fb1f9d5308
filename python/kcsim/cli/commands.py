"""The commands. `kcsim` loads a call on first use, so that --help imports nothing heavy."""

from collections.abc import Callable
from typing import Any

import click

import kcsim
from kcsim.cli import options
from kcsim.cli.options import option
from kcsim.cli.output import show, show_models, write


def _print_version(context: click.Context, _: click.Parameter, asked: bool) -> None:
    if asked:
        write(f"kcsim {kcsim.__version__} ({kcsim.backend()} back end)\n")
        context.exit()


def _call(function: Callable[..., Any], *arguments: object, **given: object) -> Any:
    return function(*arguments, **{key: value for key, value in given.items() if value is not None})


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_print_version,
    help="Show the version and the vector back end.",
)
@click.pass_context
def program(context: click.Context) -> None:
    """Enumerate, simulate and solve jamming in kinetically constrained chains."""
    from kcsim.cli.notices import notices

    context.with_resource(notices())


@program.command()
@click.argument("name", required=False)
@options.style
def models(name: str | None, style: str) -> None:
    """List the built-in models, or print one as a rule file."""
    if name is None:
        show_models(kcsim.models(), style)
    elif style == "table":
        write(kcsim.models(name).to_toml())
    else:
        raise kcsim.InputError("a rule file is TOML: --format applies to the list of models")


@program.command()
@option("N", "N", "Number of sites.", required=True)
@options.model
@option("boundary", "open|ring", "The ends of the chain. [open]")
@option("method", "merge|orders", "Merge equal states, or walk all orders as a check. [merge]")
@option("out", "FILE", "Save the result as Parquet.")
@options.threads
@options.style
def enumerate(style: str, **given: str | None) -> None:
    """Find every attractor of a short chain, with its exact weight."""
    show(lambda: _call(kcsim.enumerate, **given), style)


@program.command()
@option("N", "N", "Number of sites in each chain.", required=True)
@option("sites", "S", "Least number of sites in all, as 3e12 or 3_000_000.", required=True)
@options.model
@option("boundary", "ring|open", "The ends of the chain. [ring]")
@option("seed", "S", "Seed of the random stream. [that of --out, or a new one]")
@option("distance", "D", "Measure correlations up to this distance. [13, or N - 1 if less]")
@option("times", "T,T,...", "Also measure the density at these times.")
@option("out", "FILE", "Save progress here, and continue the run that the file holds.")
@option("shard", "I/N", "Do share I of N, for `kcsim merge` to add up.")
@option("scheduler", "ADDRESS", "Run on the Dask cluster at this address.")
@options.threads
@options.style
def simulate(style: str, **given: str | None) -> None:
    """Measure density, correlations and kinetics on many random chains."""
    show(lambda: _call(kcsim.simulate, **given), style)


@program.command()
@click.argument("files", nargs=-1, required=True)
@option("out", "FILE", "Save the sum.")
@options.style
def merge(files: tuple[str, ...], out: str | None, style: str) -> None:
    """Add up shards, or runs with different seeds."""
    show(lambda: kcsim.merge(files, out=out), style)


@program.command(name="show")
@click.argument("file")
@options.style
def show_file(file: str, style: str) -> None:
    """Print a saved run or enumeration."""
    show(lambda: kcsim.load(file), style)


@program.command()
@options.model
@option("N", "N", "Count the attractors of an open chain. [the infinite chain]")
@option("density", "R", "Take the attractors of this density.")
@option("distance", "D", "Give correlations up to this distance.")
@options.style
def ensemble(style: str, **given: str | None) -> None:
    """Take all attractors as equally likely."""
    show(lambda: _call(kcsim.ensemble, **given), style)


@program.command()
@options.model
@option("N", "N", "Solve an open chain. [the infinite chain]")
@option("digits", "D", "Significant digits, all of them right. [12]")
@option("distance", "D", "Give correlations up to this distance.")
@option("times", "T,T,...", "Give the density at these times.")
@options.style
def exact(style: str, **given: str | None) -> None:
    """Give what the dynamics ends in, exactly."""
    show(lambda: _call(kcsim.exact, **given), style)


@program.command()
@click.argument("file")
@option("out", "PICTURE", "The picture to write: png, pdf or svg.", required=True)
@option("kind", "VIEW", "One of correlation, histogram, kinetics, weights. [all that apply]")
def plot(file: str, out: str, kind: str | None) -> None:
    """Draw a saved run or enumeration against theory."""
    kcsim.plot(file, out, kind=kind)


@program.command()
@option("out", "FOLDER", "Where to write, and to continue the simulation. [figures]")
@option("sites", "S", "Sites of the Riviera simulation. The paper has 3e12. [5e10]")
@option("seed", "S", "Seed of the random stream. [1]")
@options.threads
@options.style
def reproduce(style: str, **given: str | None) -> int:
    """Compute the paper's figures and tables, and check its numbers."""
    result = _call(kcsim.reproduce, **given)
    show(lambda: result, style)
    return 0 if result.agrees else 1
