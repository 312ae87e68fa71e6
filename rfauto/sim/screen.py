"""A simulated analyzer's picture of its own screen."""

import io

import numpy as np

from rfauto.sim.signal.modulation import Floats

_LEFT, _TOP, _WIDTH, _HEIGHT = 20, 40, 600, 400
_RANGE_DB = 100


def screen_png(levels_dbm: Floats, reference_dbm: float, heading: str, footing: str) -> bytes:
    from PIL import Image, ImageDraw

    image = Image.new("RGB", (_WIDTH + 2 * _LEFT, _HEIGHT + 2 * _TOP), "white")
    draw = ImageDraw.Draw(image)
    for division in range(11):
        x, y = _LEFT + _WIDTH * division // 10, _TOP + _HEIGHT * division // 10
        draw.line((x, _TOP, x, _TOP + _HEIGHT), "lightgray")
        draw.line((_LEFT, y, _LEFT + _WIDTH, y), "lightgray")
    xs = np.linspace(_LEFT, _LEFT + _WIDTH, len(levels_dbm))
    ys = _TOP + _HEIGHT * np.clip((reference_dbm - levels_dbm) / _RANGE_DB, 0, 1)
    draw.line(np.column_stack((xs, ys)).ravel().tolist(), "navy")
    draw.text((_LEFT, 6), "SIMULATED", "red")
    draw.text((_LEFT, 22), heading, "black")
    draw.text((_LEFT, _TOP + _HEIGHT + 10), footing, "black")
    file = io.BytesIO()
    image.save(file, "PNG")
    return file.getvalue()
