"""What the first visitor would otherwise wait for, done while the server starts."""

import gc
from importlib import import_module

# Only modules without Streamlit: a component that is declared before the server runs is lost.
_SLOW_TO_LOAD = ("pandas", "pyarrow", "railsite.sources", "railsite_dashboard.report.document")


def start_solver() -> None:
    """It loads on another core while this process does. The other workers wait for the first plan."""
    from railsite.runs.supervisor import SUPERVISOR

    SUPERVISOR.warm_up()


def load_libraries() -> None:
    gc.disable()  # all that imports create is kept, so looking for garbage in it only takes time
    try:
        for name in _SLOW_TO_LOAD:
            import_module(name)
    finally:
        gc.freeze()
        gc.enable()
