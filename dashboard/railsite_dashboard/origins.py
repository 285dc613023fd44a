"""Only the dashboard's own pages may talk to it."""

import sys

_ALLOWANCE = "is_url_from_allowed_origins"


def accept_own_origin_only() -> None:
    """Streamlit accepts an Origin equal to the Host. This takes away its allowance for any other.

    That allowance takes in every port of localhost, and asks the internet for this machine's address.
    """
    from streamlit import net_util
    from streamlit.web.server import server_util

    net_util.get_external_ip = net_util.get_internal_ip = lambda: None  # type: ignore[assignment]
    if (allowance := getattr(server_util, _ALLOWANCE, None)) is None:
        print(
            "This version of Streamlit checks origins in a new way; going on with its own.", file=sys.stderr
        )
        return
    for name, module in list(sys.modules.items()):
        if name.startswith("streamlit.") and vars(module).get(_ALLOWANCE) is allowance:
            setattr(module, _ALLOWANCE, lambda url: False)
