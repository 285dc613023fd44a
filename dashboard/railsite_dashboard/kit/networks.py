"""The network picker, whose choice follows the user from page to page."""

from dataclasses import replace
from functools import lru_cache

import streamlit as st

from railsite.case import Case, NetworkInfo, dump_case, list_networks
from railsite.errors import InputError
from railsite.sources import read_network
from railsite_dashboard.kit.text import markdown_text

_CHOSEN = "chosen-network"
_FIRST_VISIT = "netherlands-2040"
_OWN_COPY = "\0"  # no network has this name


def chosen_network() -> str:
    names = [network.name for network in list_networks(unlisted=True)]
    chosen = st.session_state.get(_CHOSEN)
    return chosen if chosen in names else _FIRST_VISIT


def has_chosen_network() -> bool:
    return _CHOSEN in st.session_state


def chosen_revision() -> str:
    """Changes when another network is chosen, and when the chosen one is saved again."""
    name = chosen_network()
    return next(
        (f"{name} {network.revision}" for network in list_networks(unlisted=True) if network.name == name),
        name,
    )


def choose_network(name: str) -> None:
    """Make every page's picker show this network."""
    st.session_state[_CHOSEN] = name


def network_caveat(case: Case) -> str:
    return next((network.caveat for network in list_networks(unlisted=True) if network.name == case.name), "")


def same_tables(one: Case, other: Case) -> bool:
    return dump_case(replace(one, settings=other.settings)) == dump_case(other)


def pick_network(opened: Case | None = None, *, key: str = "network") -> Case:
    """The chosen network, with its caveat. `opened` is a saved run's case, offered as it was then."""
    networks = {network.name: network for network in list_networks(unlisted=True)}
    offered = {network.name for network in list_networks()} | {opened.name if opened else chosen_network()}
    titles = {name: network.title for name, network in networks.items() if name in offered}
    opened_as = None
    if opened is not None:
        unchanged = _is_unchanged(opened, networks.get(opened.name))
        opened_as = opened.name if unchanged else _OWN_COPY
        if not unchanged:
            titles[_OWN_COPY] = f"{titles.get(opened.name, opened.name)} (as in the run)"

    def remember() -> None:
        if st.session_state[key] != _OWN_COPY:
            choose_network(st.session_state[key])

    name = st.selectbox(
        "Network",
        list(titles),
        list(titles).index(opened_as or chosen_network()),
        format_func=titles.__getitem__,
        key=key,
        on_change=remember,
        help="The railway to plan for. Add your own on the Data page.",
    )
    remember()
    case = opened if opened is not None and name == opened_as else _read(name, networks[name].revision)
    if caveat := network_caveat(case):
        st.caption(markdown_text(caveat))
    return case


def first_network() -> Case:
    """The one that a new visitor gets."""
    return _read(_FIRST_VISIT, next(each.revision for each in list_networks() if each.name == _FIRST_VISIT))


@lru_cache(maxsize=12)
def _read(name: str, revision: str) -> Case:
    return read_network(name)


def _is_unchanged(opened: Case, network: NetworkInfo | None) -> bool:
    try:
        return network is not None and same_tables(_read(network.name, network.revision), opened)
    except InputError:
        return False
