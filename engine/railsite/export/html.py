"""Has the HTML report drawn in another process, since the engine loads neither folium nor plotly."""

import subprocess
import sys

from railsite.errors import RailsiteError
from railsite.export.handover import Handover


def html_bytes(handover: Handover) -> bytes:
    command = [sys.executable, "-P", "-m", "railsite_dashboard.report"]
    drawn = subprocess.run(command, input=handover.dump(), capture_output=True, check=False)
    if drawn.returncode:
        lines = drawn.stderr.decode(errors="replace").strip().splitlines()
        reason = lines[-1] if lines else f"exit status {drawn.returncode}"
        raise RailsiteError(
            f"The report could not be drawn ({reason}). The .xlsx export has the same tables."
        )
    return drawn.stdout
