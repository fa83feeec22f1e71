"""The overview, the links and the signal."""
import json
import re

import pytest
from conftest import PROGRAM, VECTORS

ENDED = r"ended.*q quit"
FULL = """length = 40 cycles
[line]
rate = 100M
ppm = 40
[station 0-63]
values = random
[station 9]
duty = 30ns
[deaf]
station = 62
senders = 41
from = cycle 10
every = 5 cycles
for = 1 cycle
[flip]
station = 20
from = cycle 12
until = cycle 13
"""


@pytest.fixture
def full(tmp_path):
    path = tmp_path / "full.ini"
    path.write_text(FULL)
    return f"sim:{path}"


def test_the_table_sorts_and_a_station_opens(cunetmon, terminal, full):
    stations = json.loads(cunetmon("stats", "--json", full).stdout)["stations"]
    terminal.start(PROGRAM, "watch", full)
    top, row = next(pair for pair in enumerate(terminal.wait_for(ENDED).splitlines()) if pair[1].startswith("SA "))
    terminal.click(top, row.index("LCARE"))
    terminal.wait_for(r"LCARE▼MCARE\n(41|62) [^\n]*\n(41|62) ")
    terminal.press("r")
    terminal.wait_for(r"LCARE▲MCARE\n 0 ")
    terminal.click(top - 2, 14 * 5)
    terminal.press("Enter")
    terminal.wait_for(r"Station 62 .*It missed +7 from 2 stations; the most, 6, from SA 41"
                      rf".*LCARE {stations[62]['lcare']}\s")
    terminal.press("Escape")
    terminal.wait_for(r"Errors over time.*^bad [^\n]*peak +1$")


def test_all_64_links_show_at_once(terminal, full):
    terminal.start(PROGRAM, "watch", full)
    terminal.wait_for(ENDED)
    terminal.press("3")
    screen = terminal.wait_for(r"SA 62 missed 6 from SA 41\..*q quit")
    rows = re.findall(r"^ [ \d]\d-\d+ +(\S{64}) ", screen, re.MULTILINE)
    assert len(rows) == 11 and all(row[20] == "░" for row in rows)
    assert [row[41] for row in rows] == ["·"] * 10 + ["◆"]
    assert re.search(r"^LFR 62 1{62}01 +63 set$", screen, re.MULTILINE)
    terminal.press("Up", *["Left"] * 21)
    terminal.wait_for(r"SA 61 missed 1 from SA 20\. All together missed 63 ")
    terminal.press("w")
    terminal.wait_for(r"SA 62 missed 6")


def test_the_distorted_station_has_the_least_margin(terminal, full):
    terminal.start(PROGRAM, "watch", full)
    terminal.wait_for(ENDED)
    terminal.press("6", "Right", "Down")
    screen = terminal.wait_for(r"Pulse widths, SA 9 .*resolution 10 ns.*Margin▲.*q quit")
    margin, duty = re.search(r"^  9 +(\S+) marginal +\S+ +(\S+)", screen, re.MULTILINE).groups()
    assert 3.3 <= float(margin) <= 13.4 and abs(float(duty) - 30) < 1
    assert screen.count("sound") >= 5


@pytest.mark.parametrize("source, links, signal", [
    ([VECTORS / "clean.sr", "--layout", "none"], "what the tap heard", "sound"),
    ([VECTORS / "clean.sr", "--bus", "raw"], "no stations", "sound"),
    ([VECTORS / "spi-start-up.sr", "--bus", "spi"], "own flags|No station", "Only a logic analyser"),
    (["--station", "sim"], "own flags", "Only a logic analyser"),
    (["sim:demo"], "Packets missed", "sound"),
])
def test_every_source_at_any_size(terminal, source, links, signal):
    terminal.start(PROGRAM, "watch", *source)
    terminal.wait_for("q quit")
    for key, text in (("3", links), ("6", signal), ("1", "Events|Stations")):
        terminal.press(key)
        terminal.wait_for(text)
        for size in ((1, 1), (9, 40), (200, 7), (30, 12), (80, 24)):
            terminal.resize(*size)
            terminal.press("Down", "Right", "Enter", "End", "Enter")
            terminal.click(8, 8)
        terminal.wait_for("q quit")
    terminal.press("q")
    terminal.wait_for_exit(0)
