"""Each algorithm has one colour and one marker, in every figure. The model's own searches share theirs."""

from bccm.plotting.style import BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, VERMILION, YELLOW

_LOOKS = {
    "fast_greedy": (BLUE, "o"),
    "infomap": (ORANGE, "s"),
    "label_prop": (GREEN, "^"),
    "spinglass": (PURPLE, "D"),
    "louvain": (SKY, "v"),
    "leiden": (YELLOW, "<"),
    "walktrap": (BLACK, ">"),
    "bccm": (VERMILION, "P"),
    "bccm_mdl": (VERMILION, "X"),
    "bccm_bic": (VERMILION, "p"),
}
_OF_GIVEN = GREY, "*"


def colour_of(partition: str) -> str:
    return _LOOKS.get(partition, _OF_GIVEN)[0]


def marker_of(partition: str) -> str:
    return _LOOKS.get(partition, _OF_GIVEN)[1]
