"""The memory screen, against what stats reports."""
import re
import struct

from conftest import PROGRAM, VECTORS

LEAVES = VECTORS / "station-leaves.sr"
LIT = r"\x1b\[(?:\d+;)*7m"


def test_every_block_shows_in_each_format_and_a_silent_one_is_marked(cunetmon, terminal):
    stations = cunetmon.stats(LEAVES)["stations"]
    terminal.start(PROGRAM, LEAVES)
    terminal.wait_for("ended")
    terminal.press("2")
    screen = terminal.wait_for("Memory in hex.*63 ·.*Block 0 ")
    assert not all(station["member"] for station in stations)
    for station in stations:
        assert re.search(rf"\b{station['sa']}{'[:+]' if station['member'] else '!'}{station['data']}", screen)
    data = bytes.fromhex(stations[0]["data"])
    terminal.press("f")
    terminal.wait_for(r"in bits.*\d:" + " ".join(f"{byte:08b}" for byte in data))
    terminal.press("f", "f", "f", "b")
    terminal.wait_for(r"in i16, big-endian.*\d: *" + " +".join(map(str, struct.unpack(">4h", data))))
    terminal.click(6, 5)
    terminal.wait_for("Block 2 at 0x010")
    for size in ((1, 1), (200, 6), (7, 60), (80, 24)):
        terminal.resize(*size)
        terminal.press("Right", "NPage", "f")
    terminal.wait_for("Memory in f64.*q quit")
    terminal.press(*["Right"] * 4)
    terminal.wait_for("Block 63 ")


def test_muting_puts_out_the_busy_bits(terminal):
    terminal.start(PROGRAM, "demo")
    terminal.wait_for("q quit")
    terminal.press("g", "1.25", "Enter", "2")
    terminal.wait_for(r"PAUSED 1\.25.*Memory in hex.*\(Host\)")
    before = len(re.findall(LIT, terminal.screen("-e")))
    terminal.press("u")
    terminal.wait_for(r"\d+ bits muted")
    assert len(re.findall(LIT, terminal.screen("-e"))) < before - 20


def test_with_no_layout_the_packet_bits_show(cunetmon, terminal):
    arguments = (VECTORS / "clean.sr", "--layout", "none")
    frame = cunetmon.stats(*arguments)["raw_frames"][0]
    terminal.start(PROGRAM, *arguments, columns=250)
    terminal.wait_for("ended")
    terminal.press("2")
    assert f"SA{frame['sa']}{frame['bits']}\n" in terminal.wait_for("Packet bits.*Lit bits").replace(" ", "")
