"""What-if studies: the depot model solved for each of several values of one input."""

from railsite.models import ModelSpec
from railsite.studies.options import StudyOptions
from railsite.studies.points import Point
from railsite.studies.result import StudyResult
from railsite.studies.rows import Row
from railsite.studies.running import run_study

MODEL = ModelSpec("What-if study", StudyOptions, StudyResult, run_study, shows_partial=True)

__all__ = ["Point", "Row", "StudyOptions", "StudyResult", "run_study"]
