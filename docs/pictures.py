#!/usr/bin/env python3
"""Runs the real program in tmux, and draws what the terminal shows as a picture.

With no arguments it remakes the pictures in docs/pictures. It needs python3-pil and fonts-dejavu-core.
"""
import argparse
import os
import re
import subprocess
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

Colour = tuple[int, ...]
ROOT = Path(__file__).resolve().parents[1]
CELL = (9, 18)
DARK: tuple[Colour, Colour] = ((220, 223, 228), (22, 25, 31))
LIGHT: tuple[Colour, Colour] = ((30, 30, 30), (253, 253, 248))
BASIC = ((0, 0, 0), (205, 49, 49), (13, 160, 90), (190, 150, 16), (36, 114, 200), (188, 63, 188), (17, 168, 205),
         (229, 229, 229))
# Keys are as for tmux send-keys; =TEXT waits until the screen shows TEXT.
AT_12_S = ["g", "12.1", "Enter", "=PAUSED"]
PICTURES = {
    "overview": AT_12_S,
    "links": [*AT_12_S, "3"],
    "waveform": [*AT_12_S, "5", "/", *"=rz", "Enter", "Enter"],
    "values": [*AT_12_S, "8"],
}


@dataclass(frozen=True)
class Pen:
    ink: Colour | None = None
    bold: bool = False
    dim: bool = False
    reverse: bool = False


def shade(index: int) -> Colour:
    if index < 16:
        return BASIC[index % 8]
    levels = ((index - 16) // 36, (index - 16) // 6 % 6, (index - 16) % 6)
    return tuple((55 + 40 * level) * (level > 0) for level in levels)


def restyle(pen: Pen, sequence: str) -> Pen:
    codes = [int(code or 0) for code in sequence.split(";")]
    while codes:
        code = codes.pop(0)
        if code == 38:
            pen, codes = replace(pen, ink=shade(codes[1])), codes[2:]
        elif 30 <= code <= 39:
            pen = replace(pen, ink=BASIC[code - 30] if code < 38 else None)
        else:
            pen = {0: Pen(), 1: replace(pen, bold=True), 2: replace(pen, dim=True), 7: replace(pen, reverse=True),
                   22: replace(pen, bold=False, dim=False), 27: replace(pen, reverse=False)}.get(code, pen)
    return pen


def render(screen: str, size: tuple[int, int], theme: tuple[Colour, Colour]) -> Image.Image:
    fonts = [ImageFont.truetype(name, 15) for name in ("DejaVuSansMono.ttf", "DejaVuSansMono-Bold.ttf")]
    image = Image.new("RGB", ((size[0] + 2) * CELL[0], (size[1] + 1) * CELL[1]), theme[1])
    canvas = ImageDraw.Draw(image)
    pen = Pen()
    for row, line in enumerate(screen.splitlines()):
        left, top = CELL[0], row * CELL[1] + CELL[1] // 2
        for sequence, letter in re.findall(r"\x1b\[([\d;]*)m|(.)", line):
            if not letter:
                pen = restyle(pen, sequence)
                continue
            ink, paper = pen.ink or theme[0], theme[1]
            ink = tuple((a + b) // 2 for a, b in zip(ink, paper)) if pen.dim else ink
            ink, paper = (paper, ink) if pen.reverse else (ink, paper)
            canvas.rectangle((left, top, left + CELL[0] - 1, top + CELL[1] - 1), paper)
            canvas.text((left, top), letter, ink, fonts[pen.bold])
            left += CELL[0]
    return image


def capture(command: list[str], keys: list[str], size: tuple[int, int]) -> str:
    with tempfile.TemporaryDirectory() as folder:
        def tmux(*words: str) -> str:
            return subprocess.run(["tmux", "-u", "-S", f"{folder}/socket", "-f", "/dev/null", *words], check=True,
                                  env={**os.environ, "LC_ALL": "C.UTF-8"}, capture_output=True, text=True).stdout

        tmux("new-session", "-d", "-x", str(size[0]), "-y", str(size[1]), "env", "TERM=xterm-256color", *command)
        try:
            for key in ["=Overview", *keys]:
                deadline = time.monotonic() + 60
                if len(key) == 1 or not key.startswith("="):
                    tmux("send-keys", key)
                while len(key) > 1 and key.startswith("=") and key[1:] not in tmux("capture-pane", "-p"):
                    if time.monotonic() > deadline:
                        raise SystemExit(f"the screen does not show {key[1:]}")
                    time.sleep(0.05)
                time.sleep(0.15)
            return tmux("capture-pane", "-p", "-e", "-N")
        finally:
            tmux("kill-server")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default=str(ROOT / "build" / "cunetmon"))
    parser.add_argument("--arguments", default="demo")
    parser.add_argument("--size", default="100x30")
    parser.add_argument("--light", action="store_true")
    parser.add_argument("output", nargs="?", help="one picture, after these keys:")
    parser.add_argument("keys", nargs="*")
    options = parser.parse_args()
    columns, rows = map(int, options.size.split("x"))
    wanted = {options.output: options.keys} if options.output else {
        ROOT / "docs" / "pictures" / f"{name}.png": keys for name, keys in PICTURES.items()}
    for path, keys in wanted.items():
        screen = capture([options.program, *options.arguments.split()], keys, (columns, rows))
        render(screen, (columns, rows), LIGHT if options.light else DARK).quantize(128).save(path, optimize=True)


if __name__ == "__main__":
    main()
