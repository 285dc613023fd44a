"""What a recommendation consists of. All text is plain, and may hold users' names."""

from dataclasses import dataclass

from railsite.case.railway.assumed import Assumption

_HEADINGS = {
    "action": "Action",
    "worth": "What it is worth",
    "runner_up": "The runner-up",
    "trains": "Trains that pass or end near",
}


@dataclass(frozen=True)
class Figure:
    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class ActionLine:
    """One action and what it rests on. What is not known is empty.

    `caveat` is there when the action may rest on a difference smaller than the gap.
    """

    name: str
    action: str
    worth: str = ""
    runner_up: str = ""
    trains: str = ""
    caveat: str = ""


@dataclass(frozen=True, kw_only=True)
class Recommendation:
    title: str
    urgent: str = ""  # what is needed before it can be built
    decisions: tuple[str, ...]
    doubt: str = ""  # names the decisions that may rest on a difference smaller than the gap
    figures: tuple[Figure, ...]  # the first is the headline: the capital now, or the cost a year
    later_changes: str = ""  # those that the plan's cost relies on, once all scenarios have been looked at
    actions: tuple[ActionLine, ...]
    later: tuple[str, ...] = ()
    reserve: tuple[str, ...] = ()
    assumed: tuple[Assumption, ...] = ()
    guesses: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def first_screen(self) -> list[tuple[str, str, str]]:
        """Rows of label, text and note."""
        rows = [
            ("Urgent", self.urgent, ""),
            *((self.title, decision, "") for decision in self.decisions),
            ("In doubt", self.doubt, ""),
            *((figure.label, figure.value, figure.note) for figure in self.figures),
            ("Later changes", self.later_changes, ""),
        ]
        return [row for row in rows if row[1]]

    def assumed_table(self) -> dict[str, list[str]]:
        return {
            "Assumed figure": [each.typical.label for each in self.assumed],
            "Value": [each.typical.text for each in self.assumed],
            "For": [
                "all" if each.everywhere else f"{len(each.rows):,} of the {each.typical.table}"
                for each in self.assumed
            ],
            "Basis": [
                "An estimate. " * each.typical.is_estimate + each.typical.basis for each in self.assumed
            ],
        }

    def actions_table(self) -> dict[str, list[str]]:
        """Heading to cells, without the columns that have nothing."""
        columns = {name: [getattr(line, name) for line in self.actions] for name in _HEADINGS}
        columns["worth"] = [f"{line.worth} {line.caveat}".strip() for line in self.actions]
        return {_HEADINGS[name]: cells for name, cells in columns.items() if any(cells)}
