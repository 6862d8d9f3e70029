"""Takes jitter and lone outliers out of a base's poses. The noisier they are, the more it uses."""

from __future__ import annotations

import itertools
import math
import statistics
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from dmapd_fleet.drivers.base import Pose
from dmapd_fleet.drivers.pose.geometry import ORIGIN, composed, wrapped

_FEWEST, _MOST = 3, 64
"""Poses in an average. Two outvote one."""
_LONGEST = 1.0
"""Seconds. The commands say too little of how the base has moved since an older pose."""
_STEADY = 0.5
"""Seconds over which `steady` averages at least."""
_FASTEST = 0.05
"""Seconds. Poses that come faster are taken to share their errors."""
_JUMP = 4.0
"""Standard deviations. Poses that agree on so large a change are believed at once."""


class _Sample(NamedTuple):
    stamp: float
    pose: Pose
    motion: Pose
    """As commanded since the sample before."""


class _NoiseGauge:
    """Estimates the standard deviation of poses from how they differ from what was commanded."""

    _SPACING = 0.09
    """Seconds. A localiser's error lasts from one scan to the next, however often poses come."""
    _MEDIAN_JOLT = 2.88
    """In standard deviations: the median length of white noise's second difference in a plane."""

    def __init__(self) -> None:
        self.noise = 0.0
        self._jolts: deque[float] = deque(maxlen=25)
        self._expected, self._stamp, self._surprise = ORIGIN, -math.inf, (0.0, 0.0)

    def restart(self, sample: _Sample) -> None:
        self._expected, self._stamp = sample.pose, sample.stamp

    def add(self, sample: _Sample) -> None:
        self._expected = composed(self._expected, sample.motion)
        if sample.stamp >= self._stamp + self._SPACING:
            surprise = sample.pose.x - self._expected.x, sample.pose.y - self._expected.y
            # A base that lags or slips surprises steadily, so only a change of surprise is noise.
            self._jolts.append(math.dist(self._surprise, surprise))
            self._surprise = surprise
            self.noise = statistics.median(self._jolts) / self._MEDIAN_JOLT
            self.restart(sample)


class Smoother:
    """Keeps the last poses, and gives three averages of them. Each needs one pose at least."""

    def __init__(self, precision: float) -> None:
        """It averages enough poses to bring their noise down to `precision` metres, if it can."""
        self._precision = precision
        self._samples: deque[_Sample] = deque(maxlen=_MOST)
        """Newest first."""
        self._last_few: deque[Pose] = deque(maxlen=_FEWEST)
        """Kept across a gap, so that the first pose after it cannot speak alone."""
        self._gauge = _NoiseGauge()

    def add(self, pose: Pose, stamp: float, motion: Pose | None) -> None:
        """`motion` is what was commanded since the last pose, or None if that is not known."""
        sample = _Sample(stamp, pose, motion or ORIGIN)
        if motion is None:
            self._samples.clear()
            self._gauge.restart(sample)
        else:
            self._gauge.add(sample)
        self._samples.appendleft(sample)
        self._last_few.append(pose)

    def present(self) -> Pose:
        """The best guess at the time of the last pose. Good poses pass unchanged."""
        carried, since = [], ORIGIN
        for sample in self._window():
            carried.append(composed(sample.pose, since))
            since = composed(sample.motion, since)
        newest, voted, average = carried[0], _average(carried[:_FEWEST]), _average(carried)
        if self._gauge.noise <= self._precision:
            return newest if _apart(newest, voted) <= 2 * self._precision else voted
        return voted if _apart(voted, average) > _JUMP * self._gauge.noise else average

    def passed(self) -> Pose:
        """Where the base was a moment ago, by the poses alone."""
        poses = [sample.pose for sample in self._window()]
        return _average(poses if len(poses) >= _FEWEST else self._last_few)

    def steady(self) -> Pose:
        """A slow average, which stays put while the base does."""
        return _average([sample.pose for sample in self._window(_STEADY)])

    def _window(self, shortest: float = 0.0) -> list[_Sample]:
        """The samples to average, newest first."""
        needed = min(self._gauge.noise / self._precision, _MOST) ** 2
        seconds, now = max(needed * _FASTEST, shortest), self._samples[0].stamp
        window = list(itertools.islice(self._samples, _FEWEST))
        for sample in itertools.islice(self._samples, _FEWEST, None):
            age = now - sample.stamp
            if age > _LONGEST or (age > seconds and len(window) >= needed):
                break
            window.append(sample)
        return window


def _apart(a: Pose, b: Pose) -> float:
    """Metres, with a radian counted as one."""
    return math.hypot(a.x - b.x, a.y - b.y, wrapped(a.yaw - b.yaw))


def _average(poses: Sequence[Pose]) -> Pose:
    columns = zip(*((x, y, math.sin(yaw), math.cos(yaw)) for x, y, yaw in poses), strict=True)
    x, y, sin, cos = map(_trimmed_mean, columns)
    return Pose(x, y, math.atan2(sin, cos))


def _trimmed_mean(values: Sequence[float]) -> float:
    """Leaves out the highest and the lowest fifth, and of three values all but the median."""
    cut = max(len(values) // 5, 1) if len(values) >= _FEWEST else 0
    return statistics.fmean(sorted(values)[cut : len(values) - cut])
