"""The one navigation, and the addresses of runs."""

from pathlib import Path

import streamlit as st

from railsite.errors import RailsiteError
from railsite_dashboard.kit.layout import show_error

_FOLDER = Path(__file__).parents[1]

# Address to title. Each is the script page.py in the folder of that name, or of the engine's name for it.
PAGES = {
    "planning": "Depot planning",
    "studies": "Studies",
    "data": "Data",
    "compare": "Compare",
    "runs": "Saved runs",
    "relief": "Relief trains",
    "trucks": "Service trucks",
    "disruption": "Outages",
}
_SISTER_MODELS = ("relief", "trucks", "disruption")


def page_file(page: str) -> Path:
    """For st.switch_page and st.page_link, which keep the session where a plain link starts a new one."""
    return _FOLDER / {"planning": "depots"}.get(page, page) / "page.py"


def model_page(model: str) -> str:
    return "planning" if model in ("depots", "explain", "roadmap") else {"study": "studies"}.get(model, model)


def open_run(model: str, run_id: str) -> None:
    st.switch_page(page_file(model_page(model)), query_params={"run": run_id})


def _home() -> None:
    # Streamlit gives its default page no address of its own, so the root only passes visitors on.
    st.switch_page(page_file("planning"), query_params=st.query_params.to_dict())


def run_app() -> None:
    assets = _FOLDER / "app"
    st.set_page_config(page_icon=str(assets / "icon.svg"), layout="wide")
    pages = {page: st.Page(page_file(page), title=title, url_path=page) for page, title in PAGES.items()}
    sisters = [pages.pop(page) for page in _SISTER_MODELS]
    home = st.Page(_home, title="Depot planning", default=True, visibility="hidden")
    chosen = st.navigation({"": [home, *pages.values()], "Other models": sisters}, position="top")
    st.set_page_config(page_title=f"{chosen.title} · railsite")
    st.logo(str(assets / "logo.svg"), icon_image=str(assets / "icon.svg"), size="large")
    st.html(assets / "style.css")
    try:
        chosen.run()
    except RailsiteError as error:
        show_error(error)
