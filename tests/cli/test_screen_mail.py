"""The mail screen, against `dump`."""
import re

from conftest import PROGRAM, VECTORS

MAIL = VECTORS / "mail-and-control.sr"


def test_the_table_and_the_bytes(cunetmon, terminal):
    mails = cunetmon.events(MAIL, "--event", "mail")[::-1]
    terminal.start(PROGRAM, MAIL)
    terminal.wait_for("ended.*q quit")
    terminal.press("4")
    rows = re.findall(r"^[ >] +\d\.\d{6} (.*)", terminal.wait_for("Retries.*all bytes"), re.MULTILINE)
    assert [row.split()[:6] for row in rows] == [
        [str(mail[name]) for name in ("src", "dst", "bytes", "cycles", "retries", "result")] for mail in mails]
    for mail in mails:
        screen = terminal.wait_for(f"^SA {mail['src']} to SA {mail['dst']}: .*all bytes")
        lines = re.findall(r"^ \w0  (.{48})", screen, re.MULTILINE)
        assert "".join(lines).replace(" ", "") == (mail["data"] or "")
        terminal.press("Down")


def test_with_no_layout_it_says_what_is_missing(terminal):
    terminal.start(PROGRAM, MAIL, "--layout", "none")
    terminal.wait_for("ended.*q quit")
    terminal.press("4")
    terminal.wait_for("needs a layout")
