"""An uploaded track layer, shown beside the network's own tracks until the user takes or drops it."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace

import pandas as pd
import streamlit as st

from railsite.case import Case
from railsite.case.retracking import on_own_tracks
from railsite.errors import InputError, InputProblem
from railsite.importers.tracks import TrackImport, TrackOptions
from railsite.importers.tracks.importer import lay_tracks
from railsite.importers.tracks.reading.layer import Layer, line_layers, read_layer
from railsite.importers.tracks.report import CHANGED_MOST
from railsite.importers.tracks.unused import SHORTCUTS
from railsite_dashboard.data.draft import Draft
from railsite_dashboard.data.layer_choices import layer_choices
from railsite_dashboard.data.layer_map import old_and_new_map
from railsite_dashboard.data.overview import show_problems
from railsite_dashboard.kit.layout import hero_columns, show_figures, show_map
from railsite_dashboard.kit.text import count, markdown_text, number

_KEY = "data-layer"
_OUTCOMES = {
    None: "Replaced",
    "off_layer": "Kept: a station is off the layer",
    "no_way": "Kept: the layer has no way",
    "far_longer": "Kept: the layer's way is far longer",
    "unsuited": "Kept: the layer's power or gauge would stop a fleet",
}


@dataclass
class Upload:
    files: dict[str, bytes]
    names: list[str]  # of the line layers in them
    options: TrackOptions = field(default_factory=TrackOptions)
    layer: Layer | None = None
    result: TrackImport | None = None
    problems: tuple[InputProblem, ...] = ()
    laid_on: Case | None = None  # the case that `result` or `problems` is about

    def choose(self, options: TrackOptions) -> None:
        if (options.layers, options.crs) != (self.options.layers, self.options.crs):
            self.layer = None
        self.options, self.laid_on = options, None

    def lay_on(self, case: Case) -> None:
        try:
            self.layer = self.layer or read_layer(self.files, self.options.layers, self.options.crs)
            self.result, self.problems = lay_tracks(self.layer, case, self.options), ()
        except InputError as error:
            self.result, self.problems = None, error.problems
        self.laid_on = case


def take_layer(files: dict[str, bytes]) -> None:
    """Raises InputError if the files hold no lines."""
    st.session_state[_KEY] = Upload(files, line_layers(files))


def drop_layer() -> None:
    st.session_state.pop(_KEY, None)


def layer_preview(draft: Draft) -> bool:
    """Returns whether a layer is waiting, in which case this is all that the page needs to show."""
    upload: Upload | None = st.session_state.get(_KEY)
    if upload is None:
        return False
    if draft.problems:
        st.warning("The track layer will be shown once the problems under the tables are mended.")
        return False
    if upload.laid_on is not draft.case:
        with st.spinner("Laying the tracks…"):
            upload.lay_on(draft.case)
    if result := upload.result:
        left, right = hero_columns()
        with left:
            show_map(old_and_new_map(draft.case, result), key="data-layer-map", height=440)
        with right:
            _decision(draft, result)
        if doubts := [doubt for doubt in result.doubts if not doubt.text.startswith(SHORTCUTS)]:
            st.warning("\n".join(f"- {markdown_text(_without_flags(doubt.text))}" for doubt in doubts))
        if result.shortcuts:
            _shortcuts(result)
    else:
        show_problems("The track layer was not used, and nothing has changed.", upload.problems)
        st.button("Drop the layer", on_click=drop_layer)
    st.subheader("Choices", anchor=False)
    if options := layer_choices(upload.layer, upload.names, upload.options, f"{_KEY}-{id(upload)}"):
        upload.choose(options)
        st.rerun()
    if result:
        _report(result)
    return True


def _decision(draft: Draft, result: TrackImport) -> None:
    old, new = on_own_tracks(draft.case), on_own_tracks(result.case)
    kept = sum(change.kept_for is not None for change in result.changes)
    junctions = count(len(new.stations.ids) - len(old.stations.ids), "junction")
    show_figures(
        {
            "Track now": (f"{number(old.tracks.km.sum())} km", count(len(old.tracks.km), "track")),
            "With the layer": (f"{number(new.tracks.km.sum())} km", count(len(new.tracks.km), "track")),
            "Tracks replaced": (number(len(result.changes) - kept), f"{junctions} added"),
            "Tracks kept": (number(kept), "layer falls short" * bool(kept)),
        },
        lead=False,
    )

    def accept() -> None:
        # The map has shown where tracks were kept; a mark on each of their stations would bury it.
        draft.amend(replace(result, notes=(*map(str, result.doubts), *result.notes), doubts=()))
        drop_layer()

    if result.doubts:
        st.warning(f"{count(len(result.doubts), 'thing')} to look at below.", icon=":material/warning:")
    st.button("Use these tracks", type="primary", width="stretch", on_click=accept)
    st.button("Drop the layer", width="stretch", on_click=drop_layer)
    st.caption(markdown_text(f"{result.notes[0]} Nothing has changed yet."))


def _without_flags(text: str) -> str:
    """Here the command's flags are the choices below."""
    return re.sub(r" \(--[^)]*\)", " under Choices", text).replace("--station-reach", "a reach of")


def _table(rows: list[tuple[object, ...]], columns: list[str], formats: dict[str, str]) -> None:
    st.dataframe(
        pd.DataFrame(rows, columns=columns),
        hide_index=True,
        placeholder="",
        column_config={name: st.column_config.NumberColumn(format=form) for name, form in formats.items()},
    )


def _shortcuts(result: TrackImport) -> None:
    st.subheader("Shortcuts to check", anchor=False)
    st.caption("If your trains cannot run on one, filter its lines out under Choices.")
    lengths = {"Now (km)": "%.1f", "On the layer (km)": "%.1f"}
    _table(
        [(one.name, one.old_km, one.km, one.values_text, one.remark) for one in result.shortcuts],
        ["Between", *lengths, "What the layer says there", "Remark"],
        lengths,
    )


def _report(result: TrackImport) -> None:
    st.subheader("What changes most", anchor=False)
    lengths = {"Now (km)": "%.1f", "On the layer (km)": "%.1f", "Change (km)": "%+.1f"}
    _table(
        [
            (one.name, one.old_km, one.layer_km, one.change_km, _OUTCOMES[one.kept_for])
            for one in result.changes
        ],
        ["Track", *lengths, "Outcome"],
        lengths,
    )
    notes = [note for note in result.notes[1:] if not note.startswith(CHANGED_MOST)]  # the rest is above
    st.markdown("\n".join(f"- {markdown_text(note)}" for note in notes))
