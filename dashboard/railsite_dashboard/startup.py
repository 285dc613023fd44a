"""What the first visitor would otherwise wait for, done while the server starts."""

import gc
from importlib import import_module

# No module that declares a Streamlit component: one declared before the server runs is lost.
_SLOW_TO_LOAD = ("pandas", "pyarrow.pandas_compat", "railsite.export", "railsite_dashboard.report.document")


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
    # Or its first element looks up the file of every module, to see whether it is running in a shell.
    vars(import_module("streamlit.delta_generator"))["_use_warning_has_been_displayed"] = True


def prepare_first_map() -> None:
    """Reading the network and cutting out the land around it are both remembered."""
    from railsite_dashboard.depots.map import sites_map
    from railsite_dashboard.kit.maps import map_html
    from railsite_dashboard.kit.networks import first_network

    map_html(sites_map(first_network()))
