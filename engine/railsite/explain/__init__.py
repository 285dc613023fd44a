"""What each depot is worth: a plan solved again without each of its depots, or with an unused site."""

from railsite.explain.options import ExplainOptions
from railsite.explain.result import Explanation
from railsite.explain.running import explain_plan, explain_saved_run
from railsite.explain.stored import jobs, saved, submit
from railsite.explain.worth import VERDICTS, SiteWorth
from railsite.models import ModelSpec

MODEL = ModelSpec(
    "What each depot is worth", ExplainOptions, Explanation, explain_saved_run, shows_partial=True
)

__all__ = [
    "VERDICTS",
    "ExplainOptions",
    "Explanation",
    "SiteWorth",
    "explain_plan",
    "jobs",
    "saved",
    "submit",
]
