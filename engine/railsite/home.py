"""Where the user's saved runs and networks live."""

import os
from pathlib import Path

from platformdirs import user_data_path


def home_folder() -> Path:
    """`RAILSITE_HOME`, or the platform's folder for user data. It may not exist yet."""
    chosen = os.environ.get("RAILSITE_HOME")
    return Path(chosen).expanduser().resolve() if chosen else user_data_path("railsite", appauthor=False)
