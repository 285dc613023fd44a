"""What each depot is worth: starting the solves without it, and showing their rows as they come."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import streamlit as st

from railsite import explain, runs
from railsite.depots import DepotResult
from railsite_dashboard.kit import text
from railsite_dashboard.kit.layout import show_error
from railsite_dashboard.kit.navigation import open_run
from railsite_dashboard.kit.own_jobs import own_jobs, start_job
from railsite_dashboard.kit.run_status import client_token
from railsite_dashboard.kit.tables import show_text_table

_POLL_SECONDS = 1.0
_CLOSER_GAPS = (0.002, 0.0)
_PENDING = ("waiting", "solving")


def _answers(known: explain.Explanation | None) -> tuple[explain.SiteWorth, ...]:
    return known.sites + known.improvements if known else ()


class Worth:
    """What is known of one finished run's runner-up plans."""

    def __init__(self, run_id: str, result: DepotResult) -> None:
        self._run_id, self._result = run_id, result
        self._money: Callable[[float], str] = partial(text.money, symbol=text.currency(result.case))
        self._jobs = explain.jobs(run_id)
        self.known = explain.saved(run_id)
        self._active = [job for job in self._jobs if job.active]
        self._usual_sites = [action.station for action in result.actions]

    @property
    def verdicts(self) -> tuple[tuple[str, str, str], ...]:
        """For the map: each answered depot's station, verdict and sentence."""
        sites = self.known.sites if self.known else ()
        return tuple(
            (site.station, site.verdict, site.sentence(self._money))
            for site in sites
            if site.in_plan and site.verdict
        )

    def start_unasked(self) -> None:
        """Once, for a plan that was asked for itself: not for a runner-up or a study's point."""
        options = self._result.options
        if (
            not self._jobs
            and options.baseline
            and options.plan is None
            and self._result.status != "cancelled"
        ):
            self._start()

    def follow(self) -> None:
        if self._active:
            _redraw_on_news(self._run_id, _news(self._jobs, self.known))

    def _start(self, *sites: str, gap: float | None = None) -> None:
        if start_job((self._run_id, sites), partial(explain.submit, self._run_id, sites=sites, gap=gap)):
            st.rerun()

    def _cancel(self) -> None:
        for job in self._active:
            with suppress(runs.UnknownRunError):
                runs.cancel(job.id, client_token())

    def _is_open(self, station: str) -> bool:
        """Whether there is no answer for this site, and none is coming."""
        answers = [site for site in _answers(self.known) if site.station == station]
        if answers and all(site.verdict is not None and site.state != "cancelled" for site in answers):
            return False
        asked = (job.options["sites"] or self._usual_sites for job in self._active)
        return not any(station in sites for sites in asked)

    def show_for_site(self, station: str) -> None:
        site = self.known.site(station) if self.known else None
        in_plan = station in dict(self._result.plan)
        if self._is_open(station):
            # Once the depots have been explained, a click on an unused site is the next question.
            is_next = bool(self.verdicts) and not in_plan and site is None
            is_next &= (self._run_id, (station,)) not in own_jobs()
            label = "What is this depot worth?" if in_plan else "What would insisting on it cost?"
            if not in_plan and station in self._usual_sites:
                label = "What would keeping it cost?"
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

    def show(self, *, in_actions: bool) -> None:
        """`in_actions`: the table of actions above has the figures already."""
        st.caption(
            "To see what a depot is worth, the plan is solved again without it, or with one that it closes. "
            "For another site, click it on the map."
        )
        self._show_state()
        if self.known is None or not self.known.sites:
            return
        if not self._active:
            st.markdown(text.markdown_text(" ".join(self.known.findings(self._money))))
        if (cheaper := self.known.cheaper) is not None and cheaper.run and cheaper.cost is not None:
            saving = self._money(self.known.cost - cheaper.cost)
            how = cheaper.condition
            with st.container(horizontal=True, vertical_alignment="center"):
                st.success(text.markdown_text(f"The plan {how} costs {saving} a year less than this one."))
                if st.button("Open the cheaper plan", type="primary"):
                    open_run("depots", cheaper.run)
        told = [self.known.action(station) for station in self._usual_sites] if in_actions else []
        if sites := tuple(site for site in _answers(self.known) if site not in told):
            show_text_table(
                replace(self.known, sites=sites, improvements=()).text_table(self._money), name="worth"
            )
        self._show_runners_up()

    def _show_state(self) -> None:
        sites = _answers(self.known)
        if self._active:
            done = sum(site.state not in _PENDING for site in sites)
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.progress(
                    done / max(len(sites), 1), f"{done} of {len(sites)} done" if sites else "Starting"
                )
                st.button("Cancel", key="cancel-worth", icon=":material/stop_circle:", on_click=self._cancel)
            return
        if self._jobs and self._jobs[0].error:
            show_error(self._jobs[0].error)
        if any(map(self._is_open, self._usual_sites)):
            label = "Work out the rest" if self.verdicts else "Work out what each depot is worth"
            if st.button(label, icon=":material/balance:"):
                self._start()
            return
        undecided = {site.station for site in sites if site.verdict == "undecided"}
        tried = [
            job.options["gap"]
            for job in self._jobs
            if job.state == "done" and undecided <= set(job.options["sites"] or self._usual_sites)
        ]
        gaps = (gap for gap in _CLOSER_GAPS if gap < min(tried, default=1))
        if undecided and (gap := next(gaps, None)) is not None:
            purpose = f"Solve these again, to a gap of {text.gap_percent(gap)}. This takes longer."
            if st.button(f"Settle the {len(undecided)} undecided", icon=":material/search:", help=purpose):
                self._start(*undecided, gap=gap)

    def _show_runners_up(self) -> None:
        titles = {site.run: f"The plan {site.condition}" for site in _answers(self.known) if site.run}
        if not titles:
            return
        with st.container(horizontal=True, vertical_alignment="bottom"):
            key = f"runner-up-{self._run_id}"
            run = st.selectbox(
                "Runner-up plan", list(titles), format_func=titles.__getitem__, key=key, width=320
            )
            if st.button("Open", icon=":material/open_in_new:"):
                open_run("depots", run)


def _news(jobs: list[runs.Run], known: explain.Explanation | None) -> object:
    return [job.active for job in jobs], [(site.station, site.state) for site in _answers(known)]


@st.fragment(run_every=_POLL_SECONDS)
def _redraw_on_news(run_id: str, shown: object) -> None:
    with suppress(runs.UnknownRunError):
        if _news(explain.jobs(run_id), explain.saved(run_id)) == shown:
            return
    st.rerun()
