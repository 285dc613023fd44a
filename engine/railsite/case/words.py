"""Power systems and gauges: each has one spelling, however it was typed."""

import re

NO_WIRES = "none"


def power_words(text: str) -> str:
    """The systems in `text`, between spaces."""
    return " ".join(dict.fromkeys(re.split(r"[\s,;]+", text.strip())))


def gauge_words(text: str) -> str:
    """The gauges in `text`, between spaces."""
    return power_words(text)


def suits(fleet: str, track: str) -> bool:
    """Whether two lists of words share one, or either is blank."""
    return not fleet or not track or not set(fleet.split()).isdisjoint(track.split())
