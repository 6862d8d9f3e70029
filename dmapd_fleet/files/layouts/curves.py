"""Turns a NURBS curve, as LIF and VDA 5050 write one, into points."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from dmapd_fleet.core.model.layout import Point
from dmapd_fleet.core.model.polyline import length_of

_SPACING = 0.1
"""The points are about this many metres apart."""
_MOST_POINTS = 400


def nurbs_points(
    degree: int, knots: Sequence[float], controls: Sequence[Point], weights: Sequence[float]
) -> list[Point]:
    """Return points from the curve's start to its end, or raise `ValueError`."""
    # Imported here: SciPy is slow to load, and most layouts have no curve.
    from scipy.interpolate import BSpline

    if len(controls) <= degree:
        raise ValueError(f"a curve of degree {degree} needs {degree + 1} control points or more")
    if len(knots) != (needed := len(controls) + degree + 1):
        raise ValueError(f"these control points and degree need {needed} knots, not {len(knots)}")
    breaks = sorted(set(knots[degree : len(knots) - degree]))
    if list(knots) != sorted(knots) or len(breaks) < 2:
        raise ValueError("the knots must rise")
    count = min(math.ceil(length_of(controls) / _SPACING), _MOST_POINTS)
    each = 1 if degree == 1 else max(math.ceil(count / (len(breaks) - 1)), 8)
    spans = [np.linspace(a, b, each, endpoint=False) for a, b in pairwise(breaks)]
    weighted = np.column_stack((controls, np.ones(len(controls)))) * np.array(weights)[:, None]
    # Just short of the last knot, since a spline is undefined at a knot that is repeated too often.
    last = np.nextafter(breaks[-1], -math.inf)
    points = BSpline(knots, weighted, degree)(np.append(np.concatenate(spans), last))
    # Rounding lets the two directions of one curve be recognised as one lane.
    return [(x, y) for x, y in (points[:, :2] / points[:, 2:]).round(6).tolist()]
