"""What every export says of a result beside its tables: what it is, how sure it is, and what it assumes."""

from __future__ import annotations

import base64
import json
from dataclasses import asdict, dataclass, fields
from typing import Any

from railsite import __version__
from railsite.case import dump_case, list_networks, load_case
from railsite.case.railway.assumed import assumed
from railsite.case.typical import TYPICAL
from railsite.models import load_model
from railsite.results import Result, describe_gap
from railsite.runs.record import to_json
from railsite.runs.wording import OPTION_MEANINGS, describe_option, setting_names, stated_options


@dataclass(frozen=True)
class Handover:
    model: str
    result: Result
    name: str = ""
    run_id: str | None = None
    beside: tuple[tuple[str, str], ...] = ()  # other depot runs for the report, each as its name and its id

    @property
    def model_title(self) -> str:
        return load_model(self.model).title

    @property
    def network(self) -> tuple[str, str]:
        """The network's title, and what a reader must know about its data."""
        name = self.result.case.name
        return next(((n.title, n.caveat) for n in list_networks(unlisted=True) if n.name == name), (name, ""))

    @property
    def title(self) -> str:
        return self.name or f"{self.model_title}: {self.network[0]}"

    def proof(self) -> list[str]:
        """How good the answer is known to be, and how it was reached, unless a headline says so."""
        summary, info = self.result.summary(), self.result.info
        cost, bound = summary.get("cost"), summary.get("lower_bound")
        sentences = [describe_gap(cost, bound)] if cost is not None and bound is not None else []
        if summary.get("plan_given"):
            sentences = ["These depots were given and costed, not chosen by the optimiser."]
        said = self.result.headlines().values()
        return [sentence for sentence in (*sentences, info.describe(), *info.notes) if sentence not in said]

    def origin(self) -> dict[str, str]:
        case = self.result.case
        sizes = {"stations": case.stations.ids, "tracks": case.tracks.km, "sites": case.sites.station}
        facts = {
            "Model": self.model_title,
            "Network": self.network[0],
            "Size": ", ".join(f"{len(column):,} {noun}" for noun, column in sizes.items()),
            "Currency": case.settings.currency,
            "About the data": self.network[1],
            "Run": self.run_id or "",
            "Exported by": f"railsite {__version__}",
        }
        return {label: value for label, value in facts.items() if value}

    def assumptions(self) -> dict[str, list[str]]:
        """The options, then the settings that this model reads, as columns."""
        case, options = self.result.case, self.result.options
        stated = stated_options(asdict(options))
        if isinstance(count := self.result.summary().get("scenarios"), int) and "scenarios" in stated:
            stated["scenarios"] = count
        meanings = OPTION_MEANINGS | {
            option.name: option.metadata["meaning"]
            for option in fields(options)
            if "meaning" in option.metadata
        }
        rows = [
            (name, describe_option(name, value, case), "", meanings.get(name, ""))
            for name, value in stated.items()
        ]
        settings, guessed = case.settings, {figure.setting for figure in assumed(case, roadmap=True)}
        values, defaults = (each.as_text(typical=True) for each in (settings, settings.defaults()))
        for name in setting_names(self.model, case):
            value = values[name] or "not set"
            if name in guessed:
                value = f"{TYPICAL[name].text} (assumed)"
            rows.append((name, value, defaults[name] or "not set", settings.meanings[name]))
        return dict(
            zip(
                ("assumption", "value", "default", "meaning"), map(list, zip(*rows, strict=True)), strict=True
            )
        )

    def dump(self) -> bytes:
        """For another process; `load` reads it."""
        content = {
            "about": {"model": self.model, "name": self.name, "run_id": self.run_id},
            "beside": self.beside,
            "case": base64.b64encode(dump_case(self.result.case)).decode(),
            "options": asdict(self.result.options),
            "result": self.result.to_record(),
        }
        return to_json(content).encode()

    @classmethod
    def load(cls, data: bytes) -> Handover:
        content: dict[str, Any] = json.loads(data)
        spec, case = load_model(content["about"]["model"]), load_case(base64.b64decode(content["case"]))
        result = spec.result.from_record(case, spec.options(**content["options"]), content["result"])
        return cls(result=result, beside=tuple(map(tuple, content["beside"])), **content["about"])
