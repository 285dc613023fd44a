"""The parts of the planning page that each terms fills in."""

from abc import ABC, abstractmethod
from typing import ClassVar

from railsite.case import Case
from railsite.depots import DepotResult
from railsite.recommendation import Figure, Recommendation
from railsite_dashboard.depots.controls.settings import SettingControls
from railsite_dashboard.depots.shown import Shown


class Presentation(ABC):
    map_width: ClassVar[float]  # against the column beside it
    story_key: ClassVar[str]  # for the style sheet
    site_card_first: ClassVar[bool]  # above the story
    explains_unasked: ClassVar[bool]  # whether each depot's worth is worked out after a solve
    unused_columns: ClassVar[tuple[str, ...]]  # of the table of depots

    @abstractmethod
    def show_controls(self, settings: SettingControls, case: Case) -> None:
        """The sidebar's groups for sizes, prices and failures."""

    @abstractmethod
    def show_story(self, story: Recommendation, *, finished: bool) -> None: ...

    @abstractmethod
    def with_bound(self, story: Recommendation, result: DepotResult) -> Recommendation:
        """With only those words renewed that the result's bound bears on."""

    @abstractmethod
    def show_under_story(self, story: Recommendation, shown: Shown) -> None: ...

    @abstractmethod
    def show_under_depots(self, shown: Shown) -> None: ...


def cards(*figures: Figure) -> dict[str, tuple[str, str]]:
    return {figure.label: (figure.value, figure.note) for figure in figures}
