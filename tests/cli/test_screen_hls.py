"""The screens, maps and value export of an HLS."""
import csv
import io
import re

import pytest
from conftest import PROGRAM

LINE = """bus = hls
length = 160 scans
[network]
duplex = {}
[satellite 1]
di = 0x79C4
do = 0x135A
[satellite 2]
counters = 1200, 340
arf = yes
[satellite 3]
di = 0xFFFE
do = 7
[dreq]
satellite = 1
at = scan 120
[absent]
satellite = 3
from = scan 140
"""
MAP = """format = 1
[satellite 2]
name = Lane
[value]
name = Nibble
satellite = 1
word = di
bits = 8-11
[value]
name = Parts
satellite = 2
word = C1
[value]
name = Level
satellite = 3
word = Di
type = i16
[value]
name = Valves
satellite = 3
word = Do
"""
CUNET_WORDS = re.compile(r"LCARE|MCARE|\bmail|\bcycle|\bmember|\bMON\b|Global|\bblock|\bLinks", re.IGNORECASE)


@pytest.fixture(params=["half", "full"])
def line(request, tmp_path):
    (tmp_path / "line.ini").write_text(LINE.format(request.param))
    return f"sim:{tmp_path / 'line.ini'}"


@pytest.fixture
def names(tmp_path):
    (tmp_path / "line.map").write_text(MAP)
    return tmp_path / "line.map"


def visit(terminal, keys, pattern):
    terminal.press(*keys)
    assert not CUNET_WORDS.search(terminal.wait_for(pattern))


@pytest.mark.parametrize("columns, rows", [(80, 24), (132, 50)])
def test_each_screen_shows_the_scenario(terminal, line, names, columns, rows):
    terminal.start(PROGRAM, line, "--map", names, columns=columns, rows=rows)
    terminal.wait_for("ended.*duplex  FS 3  LF 0.*CHK1 1 .*CHK2 1 .*answering 2")
    visit(terminal, "1", r"1R +2# +3x.*^ 1 [^\n]*00010011 01011010 01111001 11000100 +0 +yes")
    visit(terminal, ["Down", "Enter"], "Satellite 2.*Lane.*C1 1200  C2 340 ")
    visit(terminal, "2", r"^ 2 [^\n]* 04b0 0154 .*^ 3 00000000 00000111 !11111111 11111110")
    visit(terminal, "5", "check2 +sa=3.*check1 +sa=3.*dreq +sa=1")
    visit(terminal, "6", r"^all +[\d.]+ sound.*^ctr +[\d.]+ sound")
    visit(terminal, "8", r"^Nibble +9 .*^Parts +1200 .*^Level +-2 ?!.*^Valves +7 ")
    visit(terminal, "?", "a scan on or back.*CHECK-1.*DREQ")


def test_with_no_layout_it_shows_checks_and_bits(terminal, line, names):
    terminal.start(PROGRAM, line, "--layout", "none", "--map", names)
    terminal.wait_for(r"ended.*layout none.*CHK1 1 .*CHK2 1 .*^ 1 [^\n]*\? +\? +\? +\? ok")
    visit(terminal, "2", "^to 1 +[01]{8} .*^from 1 +[01]{8} ")
    visit(terminal, "8", "Values need a --layout")


def test_the_seek_keys_find_a_check_and_a_request(terminal, line):
    terminal.start(PROGRAM, line)
    terminal.wait_for("ended")
    visit(terminal, "5M", r"PAUSED.*CHK1 0 .*^>[\d.]+ dreq +sa=1")
    visit(terminal, "l", r"CHK1 1 .*CHK2 0 .*check1 +sa=3")
    visit(terminal, ">>>", "CHK2 1 .*answering 2")
    visit(terminal, "<<<<<", "CHK1 0 .*CHK2 0 .*answering 3")


def test_the_export_blanks_a_silent_satellite_but_not_its_do(cunetmon, line, names):
    rows = list(csv.DictReader(io.StringIO(cunetmon("dump", line, "--csv", "--map", names).stdout)))
    assert [[row[name] for name in ("Nibble", "Parts", "Level", "Valves")] for row in rows[-2:]] == [
        ["9", "1200", "-2", "7"], ["9", "1200", "", "7"]]


def test_a_center_alone_gives_values(cunetmon):
    text = cunetmon("dump", "--station", "sim:mky36", "--csv", "--duration", "300ms").stdout
    assert list(csv.DictReader(io.StringIO(text)))[-1]["Infeed valves"] == str(0x81)


@pytest.mark.parametrize("keys, bus, words", [
    ("satellite = 1", "hls", "both satellite and word"),
    ("satellite = 1\nword = Di\nbyte = 0", "hls", "both satellite and word"),
    ("satellite = 0\nword = Di", "hls", "satellites are 1 to 63"),
    ("satellite = 1\nword = C8", "hls", "C7"),
    ("satellite = 1\nword = Di\ntype = u32", "hls", "16-bit word"),
    ("satellite = 1\nword = Di\nbits = 16", "hls", "only bits 0-15"),
    ("satellite = 1\nword = Di", "cunet", "add --bus hls"),
    ("address = 0\ntype = u8", "hls", "give its satellite and word"),
])
def test_a_wrong_place_is_refused(cunetmon, names, keys, bus, words):
    names.write_text(f"format = 1\n[value]\nname = X\n{keys}\n")
    assert words in cunetmon.refusal("dump", "sim:demo", "--bus", bus, "--csv", "--to", "1ms", "--map", names)
