"""Keeps unsaved drafts over a reload, which starts a new session. A cookie says whose they are."""

from __future__ import annotations

import re
import secrets

import streamlit as st

from railsite_dashboard.data.draft import Draft

_COOKIE = "railsite_drafts"
_BROWSERS = 16  # in the server's memory; the one unused for longest goes first
_WEEK = 7 * 24 * 3600


Kept = dict[str, Draft]  # one browser's unsaved work, the latest last; its tabs work on copies


@st.cache_resource(max_entries=_BROWSERS, show_spinner=False)
def _kept_for(token: str) -> Kept:
    return {}


def _token() -> str | None:
    sent = st.context.cookies.get(_COOKIE)
    is_ours = isinstance(sent, str) and re.fullmatch("[0-9a-f]{32}", sent)
    return sent if is_ours else st.session_state.get(_COOKIE)


def kept_so_far() -> Kept:
    token = _token()
    return _kept_for(token) if token else {}


def start_keeping() -> Kept:
    token = _token() or st.session_state.setdefault(_COOKIE, secrets.token_hex(16))
    cookie = f"{_COOKIE}={token}; path=/; max-age={_WEEK}; SameSite=Strict"
    st.html(f'<script>document.cookie = "{cookie}"</script>', unsafe_allow_javascript=True)
    return _kept_for(token)
