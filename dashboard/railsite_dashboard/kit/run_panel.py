"""What every model's page does with a run: start it, keep it in the address, and bring its controls back."""

import secrets
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import streamlit as st

from railsite import runs
from railsite.case import Case
from railsite.errors import InputError, RailsiteError
from railsite.options import SolveOptions
from railsite.results import Result
from railsite_dashboard.kit.exports import Beside, export_buttons
from railsite_dashboard.kit.layout import show_error
from railsite_dashboard.kit.navigation import model_page, open_run
from railsite_dashboard.kit.networks import chosen_revision, pick_network, same_tables
from railsite_dashboard.kit.run_status import client_token, show_run

_HEAD_START_SECONDS = 0.7
_REDRAW_SECONDS = 1.0  # the least time that a result so far stays on screen


@dataclass
class _Memory:
    """What one browser remembers of one model's page."""

    run_id: str | None = None
    submitted: str | None = None
    previous: str | None = None
    adopted: str | None = None  # another model's run, which the controls were taken from
    network: str = ""
    case: Case | None = None  # where the controls start from: a run's input, or else the defaults
    options: Any = None
    controls: str = ""  # part of every control's key, so that changing it renews them all
    problem: RailsiteError | None = None

    def start_controls_from(self, case: Case | None, options: Any) -> None:
        self.case, self.options, self.controls = case, options, secrets.token_hex(4)


def _asked(run: runs.Run) -> str:
    """Not `run.request`, as a run of another release would then never match its own controls."""
    return runs.request_key(run.model, *runs.load_input(run.id))


def _has_plan(run_id: str) -> bool:
    with suppress(runs.UnknownRunError):
        return runs.get(run_id).has_result or bool(runs.partial(run_id))
    return False


@st.cache_resource(show_spinner=False)
def _warm_up() -> None:
    """The workers for questions about a result. Any sooner, they would slow the first solve down."""
    runs.warm_up()


def open_saved(run: runs.Run, leaving: str = "") -> None:
    """Go to the run's page. A run about another run, such as an explanation, is shown with that one."""
    if subject := run.options.get("run"):
        run = runs.get(subject)
    elif model_page(run.model) == model_page(leaving):
        raise InputError(f"This run has no page. See it with: railsite runs show {run.id}")
    open_run(run.model, run.id)


class RunPanel:
    """Use it in this order: `pick_network`, the controls, `solve_button`, then `status` and `result`.

    Give each control `key=panel.key(name)`, and take its starting value from `panel.options(defaults)`
    or from the settings of the case that `pick_network` returned. Opening `?run=ID` then restores it.
    `adopt` turns the options of other models' runs into this page's, so that `?run=ID` starts from those.
    """

    def __init__(self, model: str, adopt: Mapping[str, Callable[[Any], Any]] | None = None) -> None:
        self.model = model
        self._adopt = adopt or {}
        self.run: runs.Run | None = None
        self.stale = False
        self._other_network = False
        self._network = ""
        self._has_news: Callable[[], bool] = lambda: False
        self._memory: _Memory = st.session_state.setdefault(f"run-panel-{model}", _Memory())
        try:
            self._follow_address()
        except RailsiteError as error:
            self.run = self._memory.run_id = None
            if st.query_params.pop("run", None):  # a remembered run that was deleted since is no news
                self._memory.problem = error

    def _follow_address(self) -> None:
        memory, addressed = self._memory, st.query_params.get("run")
        if addressed != memory.adopted:
            memory.adopted = None
        if not addressed and (memory.run_id or memory.case) and memory.network != chosen_revision():
            self._start_afresh(None, None)  # another network was chosen, or this one edited, on another page
        if memory.adopted or not (run_id := addressed or memory.run_id):
            return
        self.run = runs.get(run_id)
        if self.run.model in self._adopt:
            case, options = runs.load_input(run_id)
            self._start_afresh(case, self._adopt[self.run.model](options))
            memory.adopted = run_id
        elif self.run.model != self.model:
            open_saved(self.run, leaving=self.model)
        # Streamlit forgets a page's controls when the user leaves it, which also clears the address.
        elif run_id != memory.run_id or not addressed:
            memory.start_controls_from(*runs.load_input(run_id))
            memory.problem = None
            memory.previous = memory.previous if run_id == memory.run_id else None
            self.show(run_id)

    def _start_afresh(self, case: Case | None, options: Any) -> None:
        memory = self._memory
        self.run = memory.run_id = memory.previous = memory.problem = None
        memory.network = chosen_revision()
        memory.start_controls_from(case, options)

    @property
    def previous(self) -> str | None:
        """The run whose plan was on screen when this one was started, for `runs.load_best`."""
        with suppress(runs.UnknownRunError):
            return self._memory.previous and runs.get(self._memory.previous).id
        return None

    def show(self, run_id: str) -> None:
        """Make this the page's run, and leave the controls as they are."""
        self._memory.run_id = st.query_params["run"] = run_id
        self.run = runs.get(run_id)

    def key(self, name: str) -> str:
        return f"{self.model}-{name}-{self._memory.controls}-{self._network}"

    def options(self, defaults: Any) -> Any:
        """The options that the controls start from."""
        memory = self._memory
        return memory.options if memory.case and memory.case.name == self._network else defaults

    def pick_network(self) -> Case:
        case = pick_network(self._memory.case, key=f"{self.model}-network-{self._memory.controls}")
        self._network = case.name
        if self.run is not None:
            self._other_network = not same_tables(case, runs.load_input(self.run.id)[0])
        if not self._other_network:
            self._memory.network = chosen_revision()
        return case

    def solve_button(
        self, case: Case, options: SolveOptions | None, *, label: str = "Solve", autostart: bool = False
    ) -> None:
        """Put this last in the sidebar. `options` is None while the controls make no sense.

        With `autostart`, a page that has no run yet starts one by itself.
        """
        if self.run is not None:
            self.stale = options is None or runs.request_key(self.model, case, options) != _asked(self.run)
        under_way = self.run is not None and self.run.active and not self.stale
        with st.container(key="solve-bar", horizontal=True, wrap=False):
            pressed = st.button(
                label,
                key=f"solve-{self.model}",
                type="primary",
                icon=":material/play_arrow:",
                width="stretch",
                disabled=under_way or options is None,
            )
            st.button(
                "Reset",
                key=f"reset-{self.model}",
                help="Put every control back to its default.",
                on_click=self._memory.start_controls_from,
                args=(None, None),
            )
        starts_itself = autostart and self.run is None and self._memory.problem is None
        if options is not None and (pressed or starts_itself):
            self._submit(case, options)

    def solve(self, case: Case, options: SolveOptions) -> None:
        """Solve this input, and set the controls to it."""
        self._memory.start_controls_from(case, options)
        self._submit(case, options)
        st.rerun()

    def _submit(self, case: Case, options: SolveOptions) -> None:
        memory, earlier = self._memory, self.run
        # Asking again for what ran out of time means trying again, not fetching the same answer.
        again = (
            earlier is not None
            and earlier.figures.get("status") == "time_limit"
            and earlier.request == runs.request_key(self.model, case, options)
        )
        try:
            run_id = runs.submit(self.model, case, options, client=client_token(), fresh=again)
        except RailsiteError as error:
            memory.problem = error
            return
        if earlier is not None and earlier.active and earlier.id == memory.submitted != run_id:
            runs.cancel(earlier.id, client_token(), keep_plan=False)  # nobody is looking at it any more
        memory.submitted, memory.problem, memory.network = run_id, None, chosen_revision()
        if earlier is not None and earlier.id == run_id:
            st.toast("Nothing has changed, so this is still the answer.")
            return
        had_plan = earlier is not None and _has_plan(earlier.id)
        if self._other_network or had_plan:
            memory.previous = None if earlier is None or self._other_network else earlier.id
        self.show(run_id)
        # A quick first plan replaces the last one, with no empty map drawn in between.
        give_up = time.monotonic() + _HEAD_START_SECONDS * had_plan
        while time.monotonic() < give_up and runs.get(run_id).active and not _has_plan(run_id):
            time.sleep(0.04)
        st.rerun()

    @property
    def result(self) -> Any:
        """The run's result. None while there is none, or when the picker is on another network."""
        if self.run is None or not self.run.has_result or self._other_network:
            return None
        return runs.load_result(self.run.id)

    def so_far(self, kind: type[Result], differs: Callable[[Any], object] = lambda record: record) -> Any:
        """What a run without a result has reported, or None. `status` redraws the page on more.

        `differs` picks from the record what is worth a redraw.
        """
        if self.run is None or self.run.has_result or self._other_network:
            return None
        run_id, record, drawn = self.run.id, runs.partial(self.run.id), time.monotonic()

        def has_news() -> bool:
            if record and time.monotonic() < drawn + _REDRAW_SECONDS:
                return False
            with suppress(runs.UnknownRunError):
                latest = runs.partial(run_id)
                return bool(latest) and (not record or differs(latest) != differs(record))
            return True

        self._has_news = has_news
        return kind.from_record(*runs.load_input(run_id), record) if record else None

    def status(
        self,
        *,
        empty: str = "Set the controls and press Solve.",
        on_map: bool = True,
        compact: bool = False,
    ) -> None:
        """Queue place, live progress with Cancel, failure, or the notice that the controls have moved on.

        Shows nothing for a finished run that matches the controls.
        With `on_map`, the best depots so far are marked on the page's map. `compact` is one row.
        """
        if self._memory.problem is not None:
            show_error(self._memory.problem)
        if self.run is None or (self._other_network and not self.run.active):
            st.info(empty, icon=":material/tune:")
            return
        if self.stale and (self.run.has_result or self.run.active):
            what = "run" if self.run.active else "result"
            st.warning(
                f"**This {what} no longer matches the controls.** Solve again to update it.",
                icon=":material/sync_problem:",
            )
        show_run(
            self.run,
            on_cancel=self.show,
            on_map=on_map and not self._other_network,
            compact=compact,
            has_news=lambda: self._has_news(),  # a page may call `so_far` after this
        )

    def exports(self, beside: Beside = ()) -> None:
        """The download buttons of the result on screen."""
        if self.run is not None and self.result is not None:
            _warm_up()
            export_buttons(self.run.id, beside)
