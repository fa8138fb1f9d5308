"""The result of `atlas`."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from kcsim.plotting.picture import Offer, Picture, Title
from kcsim.results.drawn import DrawnResult
from kcsim.results.report import Report, Table
from kcsim.results.rows import Row, Tables, frame
from kcsim.rule_atlas.entry import DIGITS, Entry
from kcsim.support.lazy import pl
from kcsim.support.text import exact_text, number_text

_SHOWN = 5
_VERDICTS = {
    "above": "above the flat density",
    "below": "below it",
    "equal": "equal, since the attractors have one density",
    "undecided": f"the same to {DIGITS} places",
}


@dataclass(frozen=True, repr=False)
class Atlas(DrawnResult):
    """An entry for each rule, or for each pair of mirror images. `files` are those written."""

    entries: Sequence[Entry]
    files: Sequence[Path] = ()

    @property
    def p(self) -> Fraction:
        return self.entries[0].model.p

    @property
    def table(self) -> "pl.DataFrame":
        """A row for each entry, with the columns of the CSV."""
        return frame(self._entry_rows())

    def caveats(self, table: str | None = None) -> list[str]:
        if not self.entries[0].fluctuations:
            return []
        return [
            "The largest difference of the rate functions, over the middle 80% of the range of "
            "densities, is estimated."
        ]

    def to_dict(self) -> dict[str, Any]:
        return {"p": exact_text(self.p), **self._fields()}

    def _fields(self) -> dict[str, Any]:
        return {"files": list(map(str, self.files)), "rules": self._entry_rows()}

    def _tables(self) -> Tables:
        return {"rules": self._entry_rows}

    def _entry_rows(self) -> Sequence[Row]:
        return [entry.row() for entry in self.entries]

    def _report(self) -> Report:
        rows = [(text, *_tally(self.entries, "verdict", name)) for name, text in _VERDICTS.items()]
        rows.append(("flat < middle < final", *_tally(self.entries, "obeys_rule_of_thumb", True)))
        columns = ("the final density is", "rules", "up to mirror image")
        return Report(
            f"Rules that fill one site and look two each way, p = {number_text(self.p)}",
            [("written", str(file)) for file in self.files],
            [Table(columns, rows), *self._differences(), *self.caveats()],
        )

    def _differences(self) -> list[Table]:
        """The rules whose two rate functions differ least, and most."""
        found = [(x.model.name, x.fluctuations) for x in self.entries if x.fluctuations]
        found.sort(key=lambda pair: abs(pair[1].largest_difference))
        rows = [
            (
                name,
                str(x.variance),
                str(x.largest_difference) + " or more" * (not x.is_whole_middle),
            )
            for name, x in found
        ]
        shown = [*rows[:_SHOWN], ("...",) * 3, *rows[-_SHOWN:]] if rows[2 * _SHOWN :] else rows
        return [Table(("blocked_by", "variance", "dynamical less flat"), shown)] if rows else []

    def _picture(self) -> Picture:
        from kcsim.plotting.titles import number
        from kcsim.rule_atlas import views

        offers = {"densities": Offer(views.densities), "differences": Offer(views.differences)}
        title = Title("The 167 small rules", [f"p = {number(self.p)}"])
        return Picture(self.entries, title, offers)


def _tally(entries: Sequence[Entry], name: str, value: object) -> tuple[str, str]:
    """The number of rules with this value, and that of entries."""
    chosen = [entry.model for entry in entries if getattr(entry, name) == value]
    return str(len({*chosen, *(model.mirrored() for model in chosen)})), str(len(chosen))
