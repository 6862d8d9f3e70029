"""Builds the elements of SDFormat, the XML format of Gazebo's worlds."""

from __future__ import annotations

from collections.abc import Iterable
from xml.etree.ElementTree import Element

Colour = tuple[float, float, float]
Value = str | float | tuple[float, ...]


def tag(kind: str, *children: Element, **attributes: str) -> Element:
    """Returns an XML element with these children and attributes."""
    element = Element(kind, attributes)
    element.extend(children)
    return element


def values(**contents: Value) -> list[Element]:
    """Returns one element for each keyword, with the keyword's value as its text."""
    elements = [Element(kind) for kind in contents]
    for element, value in zip(elements, contents.values(), strict=True):
        element.text = " ".join(map(str, value)) if isinstance(value, tuple) else str(value)
    return elements


def box(x: float, y: float, z: float) -> Element:
    return tag("geometry", tag("box", *values(size=(x, y, z))))


def cylinder(radius: float, length: float) -> Element:
    return tag("geometry", tag("cylinder", *values(radius=radius, length=length)))


def visual(
    name: str, geometry: Element, at: Iterable[float], colour: Colour, yaw: float = 0
) -> Element:
    """Returns a visible shape whose centre is `at` x, y, z."""
    material = tag("material", *values(ambient=(*colour, 1), diffuse=(*colour, 1)))
    return tag("visual", *values(pose=(*at, 0, 0, yaw)), geometry, material, name=name)


def collision(name: str, geometry: Element, at: Iterable[float], *more: Element) -> Element:
    """Returns a collision shape whose centre is `at` x, y, z."""
    return tag("collision", *values(pose=(*at, 0, 0, 0)), geometry, *more, name=name)


def system(name: str, **settings: Value) -> Element:
    """Returns the element that loads one of Gazebo's own plugins, such as `scene-broadcaster`."""
    kind = name.title().replace("-", "")
    return tag(
        "plugin",
        *values(**settings),
        filename=f"gz-sim-{name}-system",
        name=f"gz::sim::systems::{kind}",
    )
