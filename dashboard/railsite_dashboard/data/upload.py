"""Uploading a case or a timetable."""

from __future__ import annotations

from pathlib import PurePath

import streamlit as st

from railsite.case.reading import limits
from railsite.errors import InputError
from railsite.importers.gtfs.importer import is_feed
from railsite.sources import read_files
from railsite_dashboard.data.draft import Draft
from railsite_dashboard.data.timetable import take_feed
from railsite_dashboard.data.workspace import Workspace


def upload_control(space: Workspace, draft: Draft | None) -> None:
    uploaded = st.file_uploader(
        "Upload your own",
        accept_multiple_files=True,
        max_upload_size=limits.FEED_BYTES // limits.MB,
        key=f"data-upload-{space.uploads}",
        help="An Excel workbook, a zip, a GTFS timetable, or CSV files chosen together. "
        "CSV files without a stations table replace those tables of the network on screen.",
    )
    st.caption("A workbook, CSV files, a zip or a GTFS timetable.")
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
    if is_feed(files):
        take_feed(space, title, files)
        return
    reading = read_files(files, title, draft.tables if draft else None)
    if draft and reading.is_partial:
        draft.replace_with(reading)
        space.refused = ()
    else:
        space.add_upload(title, reading)
