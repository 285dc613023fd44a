"""The script that Streamlit runs. It has a folder to itself, because Streamlit puts that on sys.path."""

from railsite_dashboard.kit.navigation import run_app

if __name__ == "__main__":
    run_app()
