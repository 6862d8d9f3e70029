"""Writes a replay as an animated GIF."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np
from PIL import Image, ImageColor

from dmapd_fleet.files.errors import InputError
from dmapd_fleet.web.replay.brush import COLOURS, ORDER_COLOURS
from dmapd_fleet.web.replay.painter import Painter
from dmapd_fleet.web.replay.timeline import Playback, Replay

_FRAME_MS = 60
_LAST_FRAME_MS = 1_200
_MAX_PIXELS = 1_500_000_000
"""The most pixels in all frames together. Pillow holds every frame in memory until the end."""


def write_gif(replay: Replay, playback: Playback, width: int, path: Path) -> None:
    """Write the GIF, `width` pixels wide. Raises `InputError` if it would have too many frames."""
    painter = Painter(replay, playback, width)
    count = (playback.end - playback.start) / playback.speed * 1_000 / _FRAME_MS
    if count * math.prod(painter.size) > _MAX_PIXELS:
        cause = f"would have {count:,.0f} frames: raise --speed, or set --start and --end"
        raise InputError(path, "", cause)
    steps = np.linspace(playback.start, playback.end, math.ceil(count) + 1).tolist()
    palette = _palette()
    frames = (painter.frame(s).quantize(palette=palette, dither=Image.Dither.NONE) for s in steps)
    durations = [_FRAME_MS] * (len(steps) - 1) + [_LAST_FRAME_MS]
    next(frames).save(path, "GIF", save_all=True, append_images=frames, duration=durations, loop=0)


def _palette() -> Image.Image:
    """Build one palette for all frames, so that pixels which do not change take no space."""
    floor = np.array(ImageColor.getrgb(COLOURS["floor"]))
    colours = [np.array(ImageColor.getrgb(each)) for each in (*COLOURS.values(), *ORDER_COLOURS)]
    shares = 1, 0.75, 0.5, 0.25, 0.125
    blends = [floor + (each - floor) * share for each in colours for share in shares]
    palette = Image.new("P", (1, 1))
    palette.putpalette(np.rint(blends).astype(np.uint8).tobytes())
    return palette
