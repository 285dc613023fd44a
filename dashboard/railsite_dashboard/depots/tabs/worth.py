"""What each depot is worth: starting the solves without it, and showing their rows as they come."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import pandas as pd
import streamlit as st

from railsite import explain, runs
from railsite.depots import DepotResult
from railsite.errors import RailsiteError
from railsite_dashboard.depots.tabs.depot_tables import table_height
from railsite_dashboard.kit import text
from railsite_dashboard.kit.layout import show_error
from railsite_dashboard.kit.navigation import open_run
from railsite_dashboard.kit.run_status import client_token
from railsite_dashboard.kit.tables import table_buttons

_POLL_SECONDS = 1.0
_CLOSER_GAPS = (0.002, 0.0)
_OWN_JOBS = "explain-jobs"
_PENDING = ("waiting", "solving")


class Worth:
    """What is known of one finished run's runner-up plans."""

    def __init__(self, run_id: str, result: DepotResult) -> None:
        self._run_id, self._result = run_id, result
        self._money: Callable[[float], str] = partial(text.money, symbol=text.currency(result.case))
        self._jobs = explain.jobs(run_id)
        self._known = explain.saved(run_id)
        self._active = [job for job in self._jobs if job.active]

    @property
    def verdicts(self) -> tuple[tuple[str, str, str], ...]:
        """For the map: each answered depot's station, verdict and sentence."""
        sites = self._known.sites if self._known else ()
        return tuple(
            (site.station, site.verdict, site.sentence(self._money))
            for site in sites
            if site.in_plan and site.verdict
        )

    def follow(self) -> None:
        if self._active:
            _redraw_on_news(self._run_id, _news(self._jobs, self._known))

    def _start(self, *sites: str, gap: float | None = None) -> None:
        try:
            job = explain.submit(self._run_id, sites=sites, gap=gap, client=client_token())
        except RailsiteError as error:
            show_error(error)
            return
        st.session_state.setdefault(_OWN_JOBS, {})[self._run_id, sites] = job
        st.rerun()

    def _is_open(self, station: str) -> bool:
        """Whether there is no answer for this site, and none is coming."""
        site = self._known.site(station) if self._known else None
        if site is not None and site.verdict is not None and site.state != "cancelled":
            return False
        asked = (
            job.options["sites"] or [depot.station for depot in self._result.depots] for job in self._active
        )
        return not any(station in sites for sites in asked)

    def show_for_site(self, station: str) -> None:
        site = self._known.site(station) if self._known else None
        in_plan = station in dict(self._result.plan)
        if self._is_open(station):
            # Once the depots have been explained, a click on an unused site is the next question.
            is_next = bool(self.verdicts) and not in_plan and site is None
            is_next &= (self._run_id, (station,)) not in st.session_state.get(_OWN_JOBS, {})
            label = "What is this depot worth?" if in_plan else "What would insisting on it cost?"
            if site is not None and site.error:
                show_error(site.error)
            if is_next or st.button(label, type="tertiary", icon=":material/balance:"):
                self._start(station)
        elif site is None or site.verdict is None:
            st.caption(f"Solving again {'without' if in_plan else 'with'} it…")
        else:
            st.markdown(text.markdown_text(site.sentence(self._money)))
            if site.run and st.button("Open that plan", type="tertiary", icon=":material/open_in_new:"):
                open_run("depots", site.run)

    def show(self) -> None:
        st.markdown(
            "The plan is solved again without each depot in turn, to see what losing it would cost and what "
            "would take its place. For a site that the plan does not use, click it on the map."
        )
        self._show_state()
        if self._known is None or not self._known.sites:
            return
        if not self._active:
            st.markdown(text.markdown_text(" ".join(self._known.findings(self._money))))
        if (cheaper := self._known.cheaper) is not None and cheaper.run and cheaper.cost is not None:
            saving = self._money(self._known.cost - cheaper.cost)
            how = f"{'without' if cheaper.in_plan else 'with'} {cheaper.name}"
            with st.container(horizontal=True, vertical_alignment="center"):
                st.success(text.markdown_text(f"The plan {how} costs {saving} a year less than this one."))
                if st.button("Open the cheaper plan", type="primary"):
                    open_run("depots", cheaper.run)
        table = pd.DataFrame(self._known.text_table(self._money))
        # Widths are fitted to the first rows drawn, when the last column is still empty.
        columns = {table.columns[-1]: st.column_config.TextColumn(width="large")}
        st.dataframe(table, hide_index=True, column_config=columns, height=table_height(table))
        table_buttons(table, {}, name="worth")
        self._show_runners_up()

    def _show_state(self) -> None:
        sites = self._known.sites if self._known else ()
        if self._active:
            done = sum(site.state not in _PENDING for site in sites)
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.progress(
                    done / max(len(sites), 1), f"{done} of {len(sites)} done" if sites else "Starting"
                )
                if st.button("Cancel", key="cancel-worth", icon=":material/stop_circle:"):
                    for job in self._active:
                        runs.cancel(job.id, client_token())
                    st.rerun()
            return
        if self._jobs and self._jobs[0].error:
            show_error(self._jobs[0].error)
        if any(self._is_open(depot.station) for depot in self._result.depots):
            label = "Work out the rest" if self.verdicts else "Work out what each depot is worth"
            if st.button(label, icon=":material/balance:"):
                self._start()
            return
        undecided = [site.station for site in sites if site.verdict == "undecided"]
        gaps = (gap for gap in _CLOSER_GAPS if all(gap < job.options["gap"] for job in self._jobs))
        if undecided and (gap := next(gaps, None)) is not None:
            purpose = f"Solve these again, to a gap of {text.gap_percent(gap)}. This takes longer."
            if st.button(f"Settle the {len(undecided)} undecided", icon=":material/search:", help=purpose):
                self._start(*undecided, gap=gap)

    def _show_runners_up(self) -> None:
        assert self._known is not None
        titles = {
            site.run: f"{'Without' if site.in_plan else 'With'} {site.name}"
            for site in self._known.sites
            if site.run
        }
        if not titles:
            return
        with st.container(horizontal=True, vertical_alignment="bottom"):
            key = f"runner-up-{self._run_id}"
            run = st.selectbox(
                "Runner-up plan", list(titles), format_func=titles.__getitem__, key=key, width=320
            )
            if st.button("Open", icon=":material/open_in_new:"):
                open_run("depots", run)


def make_way_for_solve() -> None:
    """Stop explaining a plan that the planner has moved on from. The rows so far are kept."""
    for job in st.session_state.pop(_OWN_JOBS, {}).values():
        with suppress(runs.UnknownRunError):
            runs.cancel(job, client_token(), keep_plan=False)


def _news(jobs: list[runs.Run], known: explain.Explanation | None) -> object:
    return [job.active for job in jobs], known and [(site.station, site.state) for site in known.sites]


@st.fragment(run_every=_POLL_SECONDS)
def _redraw_on_news(run_id: str, shown: object) -> None:
    with suppress(runs.UnknownRunError):
        if _news(explain.jobs(run_id), explain.saved(run_id)) == shown:
            return
    st.rerun()
