"""The one palette: Okabe and Ito's colour-blind-safe hues, and the neutrals around them."""

BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
VERMILION = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
SERIES = (BLUE, ORANGE, GREEN, PURPLE, VERMILION, SKY)

INK = "#16283C"
MUTED = "#5A6B7D"
TRACK = "#A9B2BC"
GRID = "#E3E8EE"
WHITE = "#FFFFFF"

# The same thing has the same colour on every page.
DEPOT = INK
PLANNED = BLUE
UNPLANNED = ORANGE
INTERCHANGE = PURPLE
EQUIPMENT = "#8C6D31"  # the six hues are taken
OPENED = GREEN
UPGRADED = SKY
CLOSED = VERMILION
CLOSED_TRACK = VERMILION

FONT = '"Source Sans", "Segoe UI", Helvetica, Arial, sans-serif'


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"
