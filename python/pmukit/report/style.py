"""What the pictures share. Blue against amber and red stays clear to colour-blind readers."""

from pmukit.report.wording import inert

BLUE, SKY, AMBER, RED, GREEN = "#0072b2", "#b5dcf5", "#f3c55b", "#d53e00", "#00815f"
INK, GREY, PALE = "#22272e", "#8a929c", "#c3c9d0"


def literal(text: object, most: int = 100) -> str:
    """Text that matplotlib will not read as mathematics, cut to a length that fits."""
    plain = inert(str(text))
    return (plain if len(plain) <= most else plain[: most - 1] + "…").replace("$", r"\$")
