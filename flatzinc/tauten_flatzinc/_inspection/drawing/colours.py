"""From Okabe and Ito's palette, which colour-blind readers can tell apart."""

BLUE, ORANGE, RED, GREY = "#0072b2", "#e69f00", "#d55e00", "#808080"
