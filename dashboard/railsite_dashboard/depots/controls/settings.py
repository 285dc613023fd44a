"""Sliders and boxes that change a case's settings."""

from typing import Any

from railsite.case import Case
from railsite_dashboard.kit import controls
from railsite_dashboard.kit.run_panel import RunPanel

Span = tuple[float, float, float]


class SettingControls:
    """Controls for a case's settings. Only those the user moved become changes, so the rest stay exact."""

    def __init__(self, panel: RunPanel, case: Case) -> None:
        self.panel, self.start = panel, case.settings
        self.sampled = case.scenarios is None
        self.changes: dict[str, Any] = {}
        self.problems: list[str] = []

    def _keep(self, name: str, value: float | None, scale: float) -> None:
        start = getattr(self.start, name)
        if value != (None if start is None else start * scale):
            self.changes[name] = None if value is None else round(value / scale, 10)

    def slider(self, name: str, label: str, span: Span, help: str, scale: float = 1, **more: Any) -> None:
        start = getattr(self.start, name) * scale
        self._keep(
            name, controls.slider(label, start, span, key=self.panel.key(name), help=help, **more), scale
        )

    def number(self, name: str, label: str, span: Span, help: str, scale: float = 1, **more: Any) -> None:
        start = None if (value := getattr(self.start, name)) is None else value * scale
        self._keep(
            name, controls.number(label, start, span, key=self.panel.key(name), help=help, **more), scale
        )

    def range(
        self, name: str, label: str, span: Span, help: str, *, unit: str, disabled: bool = False
    ) -> None:
        """The range that a factor is sampled from, shown as a multiple (×) or a percentage (%)."""
        names, scale = (f"{name}_min", f"{name}_max"), 100 if unit == "%" else 1
        values = controls.slider(
            label,
            tuple(getattr(self.start, end) * scale for end in names),
            span,
            key=self.panel.key(name + "_range"),
            help=help,
            format="%g%%" if unit == "%" else "%g×",
            disabled=disabled or not self.sampled,
        )
        for end, value in zip(names, values, strict=True):
            self._keep(end, value, scale)
