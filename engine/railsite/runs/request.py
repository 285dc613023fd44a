"""What is asked for (a model, a case and options), and when two requests are the same."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from railsite import __version__
from railsite.runs.record import to_json

if TYPE_CHECKING:
    from railsite.case import Case
    from railsite.options import SolveOptions


def is_hint(option: str) -> bool:
    """Where a solve starts from changes how fast the answer comes, not what is asked."""
    return option == "start" or option.startswith("start_")


def without_hints(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if not is_hint(name)}


@dataclass(frozen=True)
class Request:
    model: str
    case_name: str
    case_data: bytes
    case_hash: str
    options: str
    key: str

    @classmethod
    def of(cls, model: str, case: Case, options: SolveOptions) -> Request:
        from railsite.case import dump_case

        data, options = dump_case(case), options.for_case(case)
        case_hash = hashlib.sha256(data).hexdigest()
        stored = to_json(asdict(options))
        asked = without_hints(json.loads(stored, parse_float=_whole_if_possible))
        # A new release may have a better or corrected model, so it solves afresh.
        identity = json.dumps([__version__, model, case_hash, asked], sort_keys=True)
        return cls(model, case.name, data, case_hash, stored, hashlib.sha256(identity.encode()).hexdigest())


def request_key(model: str, case: Case, options: SolveOptions) -> str:
    """Equal to `Run.request` for a run that answers exactly this."""
    return Request.of(model, case, options).key


def _whole_if_possible(text: str) -> Any:
    number = float(text)
    return int(number) if number.is_integer() else number
