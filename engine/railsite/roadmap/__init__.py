"""When to do what: a solved plan laid out over the years of each future, with present values."""

from railsite.models import ModelSpec
from railsite.roadmap.answer.decision import Decision
from railsite.roadmap.answer.future import Future, State, Year
from railsite.roadmap.answer.result import Roadmap
from railsite.roadmap.options import RoadmapOptions, applies
from railsite.roadmap.solving import make_roadmap, solve
from railsite.roadmap.stored import for_run, job, saved, submit

MODEL = ModelSpec("Roadmap", RoadmapOptions, Roadmap, solve)

__all__ = [
    "Decision",
    "Future",
    "Roadmap",
    "RoadmapOptions",
    "State",
    "Year",
    "applies",
    "for_run",
    "job",
    "make_roadmap",
    "saved",
    "submit",
]
