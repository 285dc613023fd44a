"""Saving, downloading and deleting the network on screen."""

from __future__ import annotations

from functools import partial
from typing import Literal

import streamlit as st

from railsite.case import list_networks, save_network
from railsite.case.library import LONGEST_TITLE, network_name
from railsite.case.writing import case_workbook
from railsite.errors import InputError
from railsite_dashboard.data.draft import Draft
from railsite_dashboard.data.workspace import Workspace
from railsite_dashboard.kit.text import markdown_text

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def save_control(space: Workspace, draft: Draft) -> None:
    network = space.network
    bundled = network is not None and not network.saved
    suggestion = f"{draft.title} (my copy)" if bundled else draft.title
    title = st.text_input(
        "Save as",
        suggestion[:LONGEST_TITLE],
        max_chars=LONGEST_TITLE,
        key=f"data-title-{space.key}",
        help="Every page and command then offers the network under this name.",
    )
    name = network_name(title)
    taken = name != space.key and any(other.saved and other.name == name for other in list_networks())
    replace = taken and st.checkbox("Replace the saved network of this name", key=f"data-replace-{name}")
    blocked = "Mend the problems first." if draft.problems else None
    kind: Literal["primary", "secondary"] = "primary" if draft.unsaved else "secondary"
    if st.button("Save network", type=kind, width="stretch", disabled=bool(blocked), help=blocked):
        caveat = f"Edited from {draft.title}. Before the edits: {draft.caveat}" if bundled else draft.caveat
        caveat = " ".join(filter(None, [caveat, draft.guess]))
        try:
            overwrite = replace or name == space.key
            space.saved_as(
                save_network(draft.case, title, caveat=caveat, notes=draft.report, overwrite=overwrite)
            )
        except InputError as error:
            st.error(markdown_text(error))
        else:
            st.rerun()
    st.download_button(
        "Download workbook",
        partial(case_workbook, draft.case, draft.report),
        f"{network_name(draft.title) or 'network'}.xlsx",
        _XLSX,
        icon=":material/download:",
        width="stretch",
        on_click="ignore",
        disabled=bool(blocked),
        help=blocked or "Also the template for your own network: its first sheet explains every column.",
    )


def discard_control(space: Workspace) -> None:
    network, draft = space.network, space.drafts.get(space.key)
    if network and draft and draft.unsaved:
        with st.popover("Drop my edits", icon=":material/history:", width="stretch"):
            st.write("The network goes back to how it was saved. This cannot be undone.")
            st.button("Yes, drop them", on_click=space.revert)
    if network is None or network.saved:
        label = "Delete this network" if network else "Discard this upload"
        with st.popover(label, icon=":material/delete:", width="stretch", key=f"data-discard-{space.key}"):
            st.write("This cannot be undone. Saved runs keep their own copy.")
            st.button("Yes, remove it", on_click=space.discard)
