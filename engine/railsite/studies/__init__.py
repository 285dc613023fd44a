"""What-if studies: the depot model solved for each of several values of one input."""

from railsite.models import ModelSpec
from railsite.studies.answer.points import Point
from railsite.studies.answer.result import StudyResult
from railsite.studies.answer.rows import Row
from railsite.studies.options import StudyOptions
from railsite.studies.running import run_study

MODEL = ModelSpec("What-if study", StudyOptions, StudyResult, run_study, shows_partial=True)

__all__ = ["Point", "Row", "StudyOptions", "StudyResult", "run_study"]
