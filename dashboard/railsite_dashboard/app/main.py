"""The script that Streamlit runs. It has a folder to itself, because Streamlit puts that on sys.path."""

from railsite_dashboard.kit import exports
from railsite_dashboard.kit.navigation import run_app
from railsite_dashboard.report.document import report_bytes

if __name__ == "__main__":
    exports.draw_report = report_bytes
    run_app()
