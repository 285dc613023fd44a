"""The drafts of one browser session, and which of them is on screen."""

from __future__ import annotations

import secrets
from copy import copy
from dataclasses import dataclass, field

import streamlit as st

from railsite.case import NetworkInfo, delete_network, list_networks
from railsite.case.from_tables import Reading
from railsite.errors import InputError, InputProblem
from railsite.sources import network_reading
from railsite_dashboard.data.draft import Draft
from railsite_dashboard.data.kept import kept_so_far, start_keeping
from railsite_dashboard.data.timetable_upload import Timetable
from railsite_dashboard.kit.networks import choose_network, chosen_network, has_chosen_network

UPLOAD = "upload/"  # starts the key of a draft that is no network yet; no network's name has a slash


@dataclass
class GuessedFiles:
    """An upload whose encoding was guessed, kept so that it can be read again in another."""

    files: dict[str, bytes]
    draft_key: str


@dataclass
class Workspace:
    drafts: dict[str, Draft] = field(default_factory=dict)
    revisions: dict[str, str] = field(default_factory=dict)
    upload_key: str | None = None  # on screen instead of the chosen network
    timetable: Timetable | None = None  # uploaded, but waiting for a choice of routes
    refused: tuple[InputProblem, ...] = ()  # what was wrong with the last upload
    not_saved: tuple[InputProblem, ...] = ()  # why not, until that has been shown
    uploads: int = 0
    guessed: GuessedFiles | None = None
    _kept: dict[str, object] = field(default_factory=dict)  # the tables last handed to `keep`, by key

    @staticmethod
    def current() -> Workspace:
        if "data-workspace" not in st.session_state:
            st.session_state["data-workspace"] = Workspace._restored()
        space: Workspace = st.session_state["data-workspace"]
        return space

    @staticmethod
    def _restored() -> Workspace:
        kept, names = kept_so_far(), {network.name for network in list_networks()}
        space = Workspace()
        for key, draft in list(kept.items()):
            if key not in names and not key.startswith(UPLOAD):  # its network was deleted since
                kept.pop(key, None)
                kept[key := UPLOAD + key] = draft
            space.drafts[key], space._kept[key] = copy(draft), draft.tables
        if (addressed := st.query_params.get("network")) and addressed in space.titles():
            space.show(addressed)
        elif space.drafts and not has_chosen_network():
            space.show(list(space.drafts)[-1])
        return space

    def keep(self) -> None:
        """Hand over what has changed in this tab, so that it outlasts a reload."""
        unsaved = {key: draft for key, draft in self.drafts.items() if draft.unsaved}
        kept = start_keeping() if unsaved else kept_so_far()
        for key in self._kept.keys() - unsaved.keys():
            kept.pop(key, None)
        for key, draft in unsaved.items():
            if self._kept.get(key) is not draft.tables:
                kept.pop(key, None)
                kept[key] = copy(draft)
        self._kept = {key: draft.tables for key, draft in unsaved.items()}
        if st.query_params.get("network") != self.key:
            st.query_params["network"] = self.key

    @property
    def key(self) -> str:
        return self.upload_key or chosen_network()

    @property
    def network(self) -> NetworkInfo | None:
        key = self.key
        return next((network for network in list_networks() if network.name == key), None)

    def show(self, key: str) -> None:
        self.upload_key = key if key.startswith(UPLOAD) else None
        self.refused, self.timetable = (), None
        if not self.upload_key:
            choose_network(key)

    def titles(self) -> dict[str, str]:
        titles = {network.name: network.title for network in list_networks()}
        return titles | {k: f"{d.title} (uploaded)" for k, d in self.drafts.items() if k.startswith(UPLOAD)}

    def draft(self) -> Draft:
        """The draft on screen. Raises InputError for a saved network that cannot be read."""
        key, network = self.key, self.network
        draft = self.drafts.get(key)
        if network and (draft is None or (self.revisions.get(key) != network.revision and not draft.unsaved)):
            fresh = Draft.of(network.title, network_reading(key), network.caveat)
            fresh.generation = draft.generation + 1 if draft else 0
            self.drafts[key], self.revisions[key] = fresh, network.revision
        return self.drafts[key]

    def add_upload(self, title: str, reading: Reading, timetable: Timetable | None = None) -> None:
        key = UPLOAD + secrets.token_hex(4)
        draft = self.drafts[key] = Draft.of(title, reading, "Made from a timetable." if timetable else "")
        draft.saved_tables, draft.timetable = None, timetable
        self.show(key)

    def saved_as(self, network: NetworkInfo) -> None:
        """The draft on screen has become this network; the one it started from is as it was."""
        draft = self.drafts.pop(self.key)
        draft.title, draft.caveat, draft.saved_tables = network.title, network.caveat, draft.tables
        draft.guess, draft.generation = "", draft.generation + 1  # the guess is in the caveat now
        self.drafts[network.name], self.revisions[network.name] = draft, network.revision
        self.show(network.name)

    def revert(self) -> None:
        """Drop the edits of the network on screen."""
        draft = self.drafts[self.key]
        draft.saved_tables = draft.tables
        self.revisions.pop(self.key, None)  # so that it is read afresh

    def discard(self) -> None:
        """Drop the upload or delete the saved network that is on screen."""
        key = self.key
        try:
            if not self.upload_key:
                delete_network(key)
        except InputError as error:
            self.refused = error.problems
            return
        self.drafts.pop(key, None)
        self.show(chosen_network())
