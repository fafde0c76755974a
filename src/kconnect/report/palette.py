"""The colours of the page and the pictures, on a light ground and on a dark one.

Blue and vermilion are from Okabe and Ito's palette for colour-blind readers. Width and shape repeat
whatever a colour says.
"""

from collections.abc import Mapping

Palette = Mapping[str, str]

ROUTE_COLOURS = ("new", "second", "third", "fourth")
"""Routes take these in turn."""

LIGHT: Palette = {
    "paper": "#ffffff",
    "wash": "#f3f5f7",
    "rule": "#dde2e6",
    "ink": "#17212b",
    "muted": "#56626e",
    "sea": "#e3edf4",
    "land": "#fbfaf6",
    "border": "#c5cbcf",
    "street": "#d3d8dc",
    "node": "#39454f",
    "existing": "#8b949c",
    "new": "#0072b2",
    "cut-off": "#d55e00",
    "saved": "#00855f",
    "hub": "#7a3e9d",
    "second": "#c2458f",
    "third": "#a87b00",
    "fourth": "#1d9a9f",
}
DARK: Palette = {
    "paper": "#171e25",
    "wash": "#0f1419",
    "rule": "#2c363f",
    "ink": "#e8edf1",
    "muted": "#9eabb6",
    "sea": "#0e1b28",
    "land": "#1c242b",
    "border": "#414d57",
    "street": "#36414b",
    "node": "#cbd4db",
    "existing": "#76828d",
    "new": "#56b4e9",
    "cut-off": "#ff8f45",
    "saved": "#3fcf9f",
    "hub": "#c596e6",
    "second": "#f08fc4",
    "third": "#e6c34a",
    "fourth": "#5fd8d0",
}
