"""What is asked for (a model, a case and options), and when two requests are the same."""

from __future__ import annotations

import hashlib
import json
from dataclasses import asdict, dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

from railsite import __version__
from railsite.errors import InputError
from railsite.models import MODEL_NAMES, ModelSpec, load_model
from railsite.runs.record import to_json

if TYPE_CHECKING:
    from railsite.case import Case
    from railsite.options import SolveOptions

STUDY = "study"
# A plan to start from changes how fast the answer comes, not what is asked.
START_HINT = "start"


def load_spec(model: str) -> ModelSpec:
    """A model, or the study, which runs as one more kind of job."""
    if model == STUDY:
        spec: ModelSpec = import_module("railsite.studies").MODEL
        return spec
    if model not in MODEL_NAMES:
        raise InputError(f"There is no model {model!r}. Choose one of: {', '.join((*MODEL_NAMES, STUDY))}.")
    return load_model(model)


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

        data = dump_case(case)
        case_hash = hashlib.sha256(data).hexdigest()
        stored = to_json(asdict(options))
        asked = json.loads(stored, parse_float=_whole_if_possible)
        asked.pop(START_HINT, None)
        # A new release may have a better or corrected model, so it solves afresh.
        identity = json.dumps([__version__, model, case_hash, asked], sort_keys=True)
        return cls(model, case.name, data, case_hash, stored, hashlib.sha256(identity.encode()).hexdigest())


def request_key(model: str, case: Case, options: SolveOptions) -> str:
    """Equal to `Run.request` for a run that answers exactly this."""
    return Request.of(model, case, options).key


def _whole_if_possible(text: str) -> Any:
    number = float(text)
    return int(number) if number.is_integer() else number
