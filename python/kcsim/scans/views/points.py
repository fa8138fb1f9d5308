"""An observable of the points' own results, with a curve for each point."""

from collections.abc import Sequence
from fractions import Fraction

from matplotlib.axes import Axes

from kcsim.observables import panels
from kcsim.observables.observable import View
from kcsim.observables.panels import Series
from kcsim.plotting import marks
from kcsim.plotting.style import EXACT
from kcsim.plotting.titles import number
from kcsim.scans.contents import Contents
from kcsim.scans.plan import Key, Plan
from kcsim.scans.values import JAM
from kcsim.simulation.run import Run
from kcsim.simulation.threshold.views import CHANCE, chances
from kcsim.simulation.views import theory
from kcsim.theory.dynamics.references import SOLVABLE, run_reference, shared_by

_LONGEST_NAME = 30


def of_observable(name: str, view: View, ax: Axes, contents: Contents) -> None:
    """Within a point, each species and each waiting time has a curve of its own."""
    plan, family, known = contents.plan, [], []
    # Between two times, a straight line would not be exact.
    exact_line = "solid" if view.along == "length" else None
    for key, result in (results := contents.results_with(name)).items():
        own, until = (
            Series.of("", None, result.readings(name), view),
            getattr(result, "until", None),
        )
        found = {}
        if isinstance(result, Run) and name in SOLVABLE:
            allowance = shared_by(len(results))
            reference = run_reference(result, allowance, measure=(name,), times=result.times)
            rows = theory.values(result, name, view, reference).items()
            found = {row: x for row, x in rows if row in own.values}
        exact = Series("exact", EXACT, found, exact_line).split(until)
        for part, curve in own.split(until).items():
            if view.only in (None, part):
                words = panels.curve_label(part) if view.only is None else ""
                line = None if exact_line and part in exact else "solid"
                family.append(Series(label(plan, key, words), None, curve.values, line))
                known += [exact[part]] if part in exact else []
    panels.curves(ax, view, family, known, is_ordered="model" not in plan.variables)


def near_the_threshold(ax: Axes, contents: Contents) -> None:
    plan, results = contents.plan, contents.results_with("curve")
    family = [chances(result, label(plan, key)) for key, result in results.items()]
    panels.curves(ax, CHANCE, family, is_ordered="model" not in plan.variables)


def label(plan: Plan, key: Key, words: str = "") -> str:
    """For a legend: the `words`, and the values that `key` has."""

    def part(name: str, text: str) -> str:
        if name == "model":
            return text[:_LONGEST_NAME]
        if (name, text) == ("until", JAM):
            return "jammed"
        shown = text if "x" in text else _number(text, plan.variables[name])
        return f"{'t' if name == 'until' else name} = {shown}"

    point = dict(key)
    parts = (marks.plain_label(part(x, point[x])) for x in plan.variables if x in point)
    return ", ".join(filter(None, [words, *parts])) or "simulation" * plan.is_simulated


def _number(text: str, family: Sequence[str]) -> str:
    """A fraction only if all of its family are short enough to be shown as fractions."""
    others = (Fraction(other) for other in family if "/" in other or "." in other)
    are_short = all("/" in number(other) for other in others)
    return number(Fraction(text) if are_short else float(Fraction(text)))
