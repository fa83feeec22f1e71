"""The events screen and its waveforms, against `dump`."""
import re

import pytest
from conftest import PROGRAM, VECTORS

MAIL = VECTORS / "mail-and-control.sr"


def start(terminal, *arguments, **options):
    terminal.start(PROGRAM, *arguments, **options)
    terminal.wait_for("ended.*q quit")
    terminal.press("5")
    return terminal.wait_for(r"^Events.*f kind")


def rows(screen):
    return re.findall(r"^[ >/](\d\.\d{9} .*?)…?$", screen, re.MULTILINE)


def bands(screen):
    """The number of the first pulse, the upper row of the wave, and the row of bits."""
    lines = [line.ljust(200) for line in screen.splitlines()]
    return [(int(line[:3]), lines[i - 1][4:], lines[i + 1][4:]) for i, line in enumerate(lines)
            if re.match(r"[ \d]{2}\d [┘└─ ]{2}", line)]


@pytest.mark.parametrize("keys, options, title", [
    (["f", "Error, mail", "Enter"], ["--event", "error,mail"], "error,mail"),
    (["f", "packet,mail,ping", "Enter", "s", "5", "Enter"], ["--event", "packet,mail,ping", "--sa", "5"], "SA 5")])
def test_filters_give_the_lines_of_dump_newest_first(cunetmon, terminal, keys, options, title):
    start(terminal, MAIL)
    terminal.press(*keys)
    shown = rows(terminal.wait_for(rf"^Events[^\n]*{title} .*q quit"))
    lines = cunetmon("dump", MAIL, *options).stdout.splitlines()[::-1]
    assert len(shown) == min(len(lines), 18)
    assert all(line.startswith(row) for row, line in zip(shown, lines))
    terminal.press("f", "bogus", "Enter")
    terminal.wait_for("'bogus'")


def test_spi_transfers_keep_their_own_data(cunetmon, terminal):
    source = (VECTORS / "spi-start-up.sr", "--bus", "spi")
    shown = rows(start(terminal, *source, columns=250))
    assert shown == cunetmon("dump", *source).stdout.splitlines()[::-1]


def test_search_wraps_and_t_pauses_with_the_event_showing(cunetmon, terminal):
    older, newer = (f"{event['t']:.9f}" for event in cunetmon.events(MAIL, "--event", "error"))
    start(terminal, MAIL)
    terminal.press("/", "ERROR sa")
    for key, time in (("Enter", newer), ("n", older), ("n", newer), ("N", older), ("N", newer)):
        terminal.press(key)
        terminal.wait_for(f"^>{time} error")
    terminal.press("t")
    screen = terminal.wait_for(f"PAUSED {newer[:5]}.*^>{newer} error.*q quit")
    assert rows(screen)[0].startswith(newer)


@pytest.mark.parametrize("options, keys", [(["--layout", "none"], ["f", "packet", "Enter"]), (["--bus", "raw"], [])])
def test_the_bits_under_the_wave_are_those_of_dump(cunetmon, terminal, options, keys):
    bits = cunetmon.events(MAIL, *options, "--event", "packet,burst")[-1]["bits"]
    start(terminal, MAIL, *options, rows=30)
    terminal.press(*keys, "Enter")
    assert "".join(band[2] for band in bands(terminal.wait_for("pulses in.*z zoom"))).replace(" ", "") == bits


def test_fields_and_the_bad_pulse(cunetmon, terminal):
    packet = cunetmon.events(MAIL, "--event", "packet", "--sa", "3")[-1]
    pulse = cunetmon.events(MAIL, "--event", "error")[-1]["pulse"]
    start(terminal, MAIL, rows=30)
    terminal.press("/", "error=rz", "Enter", "Enter")
    (first, top, marks), = (band for band in bands(terminal.wait_for("pulses in.*z zoom")) if "▲" in band[2])
    assert first + marks.index("▲") == pulse and top[marks.index("▲")] not in "┌┐"
    terminal.press("Enter", "f", "packet", "Enter", "s", "3", "Enter", "Home", "Enter")
    screen = terminal.wait_for("packet sa=3 .*It is good.*z zoom")
    assert re.search(r"├start─+├kind─+├sa─+├type.*\n +data +3 +io ", screen)
    assert re.search(rf"^ +{packet['data']}\b", screen, re.MULTILINE)
    for size in ((1, 1), (5, 9), (200, 6), (80, 24)):
        terminal.resize(*size)
        terminal.press("z", "NPage", "Left")
    terminal.press("q")
    terminal.wait_for_exit(0)
