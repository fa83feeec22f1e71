"""Writes the bus line of a raw capture as the text that analysers and oscilloscopes export."""
import random
import re
from collections.abc import Iterator

LINE_BIT = bytes(byte & 1 for byte in range(256))


def changes(samples: bytes) -> Iterator[tuple[int, int]]:
    return ((run.start(), run[0][0]) for run in re.finditer(b"\0+|\1+", samples.translate(LINE_BIT)))


def vcd(samples: bytes, rate_hz: int) -> Iterator[str]:
    yield "$timescale 1 ns $end\n$var wire 1 ! rxd $end\n$enddefinitions $end\n"
    yield from (f"#{round(at * 1e9 / rate_hz)}\n{level}!\n" for at, level in changes(samples))


def saleae_csv(samples: bytes, rate_hz: int) -> Iterator[str]:
    yield "Time [s],Channel 0\n"
    yield from (f"{at / rate_hz:.9f},{level}\n" for at, level in changes(samples))


def sigrok_csv(samples: bytes, rate_hz: int) -> Iterator[str]:
    rows = [",".join(f"{byte:08b}"[::-1]) + "\n" for byte in range(256)]
    yield f"; Samplerate: {rate_hz} Hz\n" + ",".join(["logic"] * 8) + "\n"
    yield from (rows[byte] for byte in samples)


def scope_csv(samples: bytes, rate_hz: int) -> Iterator[str]:
    draw = random.Random(1)
    volts = [[f"{mean + draw.gauss(0, 0.1):+.6E}" for _ in range(997)] for mean in (0, 3.3)]
    yield "x-axis,1\nsecond,Volt\n"
    yield from (f"{at / rate_hz:+.9E},{volts[byte & 1][at % 997]}\n" for at, byte in enumerate(samples))
