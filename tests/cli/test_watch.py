"""The screen, driven by keys in tmux."""
import os
import re
import shlex
import shutil
import signal
from pathlib import Path

from conftest import PROGRAM, VECTORS

MAIL = VECTORS / "mail-and-control.sr"
ENDED = r"ended.*q quit"
COLOUR = r"\x1b\[[\d;]*3[1-7]m"


def test_a_capture_stays_open_at_its_end_with_the_summarys_figures(cunetmon, terminal):
    terminal.start(PROGRAM, MAIL)
    screen = terminal.wait_for(ENDED)
    for part in ("mail-and-control.sr", "12 Mbps  FS 7  cycle 265 us", "this project's own", " 0M   1+   2M   3I   4·",
                 "63", "LCARE 1", "break  sa=9"):
        assert part in screen
    rows = [line.split() for line in screen.splitlines()]
    table = [line.split() for line in cunetmon("stats", MAIL).stdout.splitlines() if re.match(r" ?\d+ [a-z]", line)]
    assert len(table) == 5 and all(row in rows for row in table)
    assert re.search(COLOUR, terminal.screen("-e"))
    terminal.press("q")
    terminal.wait_for_exit(0)


def test_a_window_that_returns_to_its_size_is_drawn_afresh(terminal):
    terminal.start(PROGRAM, MAIL)
    whole = terminal.wait_for(ENDED)
    device, shell = terminal.tmux("display-message", "-p", "#{pane_tty} #{pane_pid}").split()
    Path(device).write_text("\x1b[2J\x1b[Hwiped")
    terminal.wait_for(r"\Awiped\s*\Z")
    os.killpg(int(shell), signal.SIGWINCH)
    terminal.wait_for(re.escape(whole))


def test_the_demo_moves_scrolls_and_survives_resizing(terminal):
    terminal.start(PROGRAM, "demo")
    first = re.search(r"^ 4 mem +(\w{16})", terminal.wait_for(r"^ 4 mem +\w{16} yes.*q quit"), re.MULTILINE)
    terminal.wait_for(rf"^ 4 mem +(?!{first[1]})\w{{16}}")
    terminal.press("End")
    terminal.wait_for(r"-(\d+) of \1$")
    terminal.press("Home", *["Down"] * 12, "Up")
    terminal.wait_for(r" [2-9]-\d+ of")
    for size in ((1, 1), (200, 3), (7, 60), (30, 8)):
        terminal.resize(*size)
        terminal.press("NPage")
    terminal.wait_for(r"^SA Type +Data$")
    terminal.resize(170, 50)
    terminal.wait_for(r"^ 0M[^\n]* 31.*MCARE.*Events.*q quit")
    terminal.press("C-c")
    terminal.wait_for_exit(0)


def test_like_events_share_a_line(terminal):
    terminal.start(PROGRAM, VECTORS / "one-lost-packet.sr", rows=40)
    assert re.search(r"join +sa=0-3$", terminal.wait_for(ENDED), re.MULTILINE)


def test_ascii_and_no_colour(terminal, tmp_path):
    path = tmp_path / "\x1b]0;title\a工.sr"
    shutil.copy(MAIL, path)
    terminal.start(PROGRAM, path, before="LC_ALL=C NO_COLOR=1")
    screen = terminal.wait_for(ENDED)
    assert screen.isascii() and r"\x1b]0;title\x07?.sr" in screen and " 3I   4. " in screen
    assert not re.search(COLOUR, terminal.screen("-e"))


def test_keys_come_from_the_terminal_when_samples_come_on_stdin(cunetmon, terminal, tmp_path):
    samples = tmp_path / "plant.bin"
    cunetmon("sim", "demo", "--duration", "100ms", "-o", samples)
    terminal.start(PROGRAM, "-", "--rate", "48M", before=f"cat {shlex.quote(str(samples))} |")
    assert "FS 63" in terminal.wait_for(ENDED)
    terminal.press("q")
    terminal.wait_for_exit(0)


def test_raw_bursts(terminal):
    terminal.start(PROGRAM, MAIL, "--bus", "raw")
    assert re.search(r"burst +bits=[01]{16}", terminal.wait_for(ENDED))


def test_no_traffic_closes_the_screen_and_says_why(terminal):
    terminal.start(PROGRAM, "-", "--rate", "48M", before="head -c 100000 /dev/zero |")
    assert "cunetmon: " in terminal.wait_for_exit(1)


def test_a_fatal_signal_restores_the_terminal(terminal):
    terminal.start(PROGRAM, MAIL)
    terminal.wait_for(ENDED)
    terminal.press("C-\\")
    terminal.wait_for_exit(131)
