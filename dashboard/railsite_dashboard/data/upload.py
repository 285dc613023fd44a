"""Uploading a case or a timetable."""

from __future__ import annotations

from pathlib import PurePath

import streamlit as st

from railsite.case.reading import limits
from railsite.case.template import template_case
from railsite.case.writing import case_workbook
from railsite.errors import InputError
from railsite.export import FORMATS
from railsite.importers.gtfs.importer import is_feed
from railsite.importers.tracks.reading.files import is_layer
from railsite.sources import read_files
from railsite_dashboard.data.draft import Draft
from railsite_dashboard.data.layer import take_layer
from railsite_dashboard.data.timetable import take_feed
from railsite_dashboard.data.workspace import GuessedFiles, Workspace

_ENCODINGS = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1257": "Baltic",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "gbk": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
    "mac_roman": "Old Mac",
    "cp850": "DOS, Western",
    "cp852": "DOS, Central European",
}


def upload_control(space: Workspace, draft: Draft | None) -> None:
    uploaded = st.file_uploader(
        "Upload your own",
        accept_multiple_files=True,
        max_upload_size=limits.FEED_BYTES // limits.MB,
        key=f"data-upload-{space.uploads}",
        help="A workbook (.xlsx, .xls, .xlsb or .ods), a zip, a GTFS timetable, or CSV files chosen "
        "together. CSV files without a stations table replace those tables of the network on screen. "
        "A track layer (Shapefile, GeoPackage, zipped File Geodatabase, FlatGeobuf, GeoJSON, Esri JSON, "
        "GML, KML or KMZ, CSV with WKT, or OpenStreetMap) replaces its tracks.",
    )
    st.caption("A GTFS timetable, a workbook, CSV files, a zip or a GIS track layer.")
    st.download_button(
        "Start from a template",
        lambda: case_workbook(template_case()),
        "template.xlsx",
        FORMATS["xlsx"],
        type="tertiary",
        icon=":material/table:",
        on_click="ignore",
        help="A workbook with a tiny railway to type over. Its first sheet explains every column.",
    )
    if not uploaded:
        return
    files = {file.name: file.getvalue() for file in uploaded}
    title = PurePath(uploaded[0].name).stem[:60] if len(files) == 1 else "My network"
    with st.spinner("Reading…"):
        try:
            _take(space, draft, title, files)
        except InputError as error:
            space.refused = error.problems
        space.uploads += 1  # which empties the uploader
    st.rerun()


def _take(space: Workspace, draft: Draft | None, title: str, files: dict[str, bytes]) -> None:
    if is_layer(files):
        take_layer(files)
        space.refused = ()
        return
    if is_feed(files):
        take_feed(space, title, files)
        return
    reading = read_files(files, title, draft.tables if draft else None)
    if draft and reading.is_partial:
        draft.replace_with(reading)
        space.refused = ()
    else:
        space.add_upload(title, reading)
    space.guessed = GuessedFiles(files, space.key) if reading.guess else None


def encoding_control(space: Workspace, draft: Draft) -> None:
    guessed = space.guessed
    if guessed is None or guessed.draft_key != space.key:
        return
    key = f"data-encoding-{space.uploads}"

    def read_again() -> None:
        if encoding := st.session_state[key]:
            try:
                draft.replace_with(read_files(guessed.files, draft.case.name, draft.tables, encoding))
                draft.guess, space.refused = "", ()
            except InputError as error:
                space.refused = error.problems

    st.selectbox(
        "Encoding of the files",
        list(_ENCODINGS),
        None,
        format_func=lambda name: f"{_ENCODINGS[name]} ({name})" if name in _ENCODINGS else name,
        placeholder="Guessed",
        accept_new_options=True,
        key=key,
        on_change=read_again,
        help="If names are misspelt, choose or type another. The files are then read again.",
    )
