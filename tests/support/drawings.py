"""What a figure's SVG holds. In its points y is downward."""

import re
from xml.etree import ElementTree


def _elements(figure, tag):
    return ElementTree.fromstring(figure.svg.text).iterfind(f"{{*}}{tag}")


def labels(figure):
    return [text.text for text in _elements(figure, "text")]


def paths(figure, **attributes):
    """The points of each path with these attributes."""
    return [
        [complex(float(x), float(y)) for x, y in re.findall(r"([-\d.]+),([-\d.]+)", path.get("d"))]
        for path in _elements(figure, "path")
        if attributes.items() <= path.attrib.items()
    ]


def circles(figure, fill):
    filled = (circle for circle in _elements(figure, "circle") if circle.get("fill") == fill)
    return [complex(float(circle.get("cx")), float(circle.get("cy"))) for circle in filled]
