"""Options that several commands share.

Values stay text here. The Python calls read and check them, and hold the defaults.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import click

from kcsim.cli.output import FORMATS

Decorator: TypeAlias = Callable[[Callable[..., Any]], Callable[..., Any]]


def option(name: str, metavar: str, help: str, *, required: bool = False) -> Decorator:
    return click.option(f"--{name}", name, metavar=metavar, help=help, required=required)


def model(command: Callable[..., Any]) -> Callable[..., Any]:
    for decorate in (
        option("p", "P", "Probability that a site starts empty, as 0.3 or 1/3. [the model's]"),
        option("rule", "FILE", "A rule file, in place of a built-in model."),
        option("model", "NAME", "A built-in model: see `kcsim models`. [riviera]"),
    ):
        command = decorate(command)
    return command


threads = option("threads", "T", "Threads to use. [the cores that this process may use]")

style = click.option(
    "--format",
    "style",
    type=click.Choice(FORMATS, case_sensitive=False),
    default="table",
    help="How to print the result. [table]",
)
