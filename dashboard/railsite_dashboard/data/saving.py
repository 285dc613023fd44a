"""Saving, downloading and deleting the network on screen."""

from __future__ import annotations

from functools import partial

import streamlit as st

from railsite.case import list_networks, save_network
from railsite.case.library import LONGEST_TITLE, network_name
from railsite.case.writing import case_workbook
from railsite.editing.rows import free_name
from railsite.errors import InputError
from railsite.export import FORMATS
from railsite_dashboard.data.draft import Draft
from railsite_dashboard.data.workspace import Workspace
from railsite_dashboard.kit.navigation import page_file
from railsite_dashboard.kit.text import markdown_text

_MEND_FIRST = "Mend the problems first."


def save_control(space: Workspace, draft: Draft, *, is_main: bool) -> None:
    suggestion = f"{draft.title} (my copy)" if _is_bundled(space) else draft.title
    if space.upload_key or _is_bundled(space):  # so that one press saves a second copy too
        suggestion = free_name(suggestion, (network.title for network in list_networks()))
    title = st.text_input(
        "Save as",
        suggestion[:LONGEST_TITLE],
        max_chars=LONGEST_TITLE,
        key=f"data-title-{space.key}",
        help="Every page and command then offers the network under this name.",
    )
    name = network_name(title)
    if name != space.key and any(other.saved and other.name == name for other in list_networks()):
        st.checkbox("Replace the saved network of this name", key=f"data-replace-{name}")
    blocked = _MEND_FIRST if draft.problems else None
    pressed = st.button(
        "Save network",
        type="primary" if is_main and draft.unsaved else "secondary",
        width="stretch",
        disabled=bool(blocked),
        help=blocked,
    )
    if pressed and _save(space, draft):
        st.rerun()
    st.download_button(
        "Download workbook",
        partial(case_workbook, draft.case, draft.report),
        f"{network_name(draft.title) or 'network'}.xlsx",
        FORMATS["xlsx"],
        icon=":material/download:",
        width="stretch",
        on_click="ignore",
        disabled=bool(blocked),
        help=blocked or "All of this network, to edit in a spreadsheet and upload again.",
    )


def plan_button(space: Workspace, draft: Draft) -> None:
    """Saves the network if it has changed, under the name in `save_control`, and plans it."""
    blocked = _MEND_FIRST if draft.problems else markdown_text(draft.no_plan) or None
    if st.button(
        "Save and plan" if draft.unsaved else "Plan depots",
        key="data-plan-depots",
        type="primary",
        icon=":material/play_arrow:",
        disabled=bool(blocked),
        help=blocked,
    ) and (not draft.unsaved or _save(space, draft)):
        space.keep()
        st.switch_page(page_file("planning"))


def _is_bundled(space: Workspace) -> bool:
    return (network := space.network) is not None and not network.saved


def _save(space: Workspace, draft: Draft) -> bool:
    title = st.session_state[f"data-title-{space.key}"]
    name = network_name(title)
    overwrite = name == space.key or st.session_state.get(f"data-replace-{name}", False)
    caveat = (
        f"Edited from {draft.title}. Before the edits: {draft.caveat}" if _is_bundled(space) else draft.caveat
    )
    caveat = " ".join(filter(None, [caveat, draft.guess]))
    try:
        space.saved_as(
            save_network(draft.case, title, caveat=caveat, notes=draft.report, overwrite=overwrite)
        )
    except InputError as error:
        space.not_saved = error.problems
        return False
    return True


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
