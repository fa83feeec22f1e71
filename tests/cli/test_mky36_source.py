"""An MKY36 as the source of stats, dump, record and watch, alone and beside a tap."""
import pytest
from conftest import PROGRAM

LINE = """bus = hls
[network]
fs = 4
[center]
scan = {scan}
[satellite 1-3]
di = 0x79C4
do = 0x135A
[absent]
satellite = 2
from = 320ms
"""


@pytest.fixture
def line(tmp_path):
    def write(scan="continuous"):
        (tmp_path / "line.ini").write_text(LINE.format(scan=scan))
        return f"sim:{tmp_path / 'line.ini'}"
    return write


def satellites(stats):
    return [[satellite[key] for key in ("sa", "do", "di", "answering", "nonresponse", "check1", "check2")]
            for satellite in stats["satellites"]]


def test_the_chip_alone_agrees_with_a_tap(cunetmon, line):
    chip, tap = (cunetmon.stats(*source, line(), "--duration", "500ms") for source in (["--station"], []))
    assert satellites(chip) == satellites(tap) and satellites(chip)[1] == [2, "135a", "79c4", False, 7, 1, 1]
    assert all(chip[key] == tap[key] for key in ("bus", "baud", "duplex", "lf", "fs", "scan_us", "check1", "check2"))
    assert chip["scans"] is chip["satellites"][0]["unanswered"] is chip["packets"]["good"] is None
    assert (chip["station"]["scanning"], chip["station"]["started"]) == (True, False)


def test_a_recording_replays_the_same(cunetmon, line, tmp_path):
    source = ["--station", line("stopped"), "-c", "scan 4", "--duration", "500ms"]
    cunetmon("record", *source, "-o", tmp_path / "a.pcapng")
    live, replayed = cunetmon.stats(*source), cunetmon.stats(tmp_path / "a.pcapng")
    assert satellites(live) == satellites(replayed) and live["station"] == replayed["station"]
    events = cunetmon.events(tmp_path / "a.pcapng")
    assert events == cunetmon.events(*source) and [e["sa"] for e in events if e["event"] == "leave"] == [2]
    assert "SCANNING" in cunetmon("stats", *source).stdout


def test_beside_a_tap_with_no_layout_it_gives_the_data(cunetmon, line):
    stats = cunetmon.stats(line(), "--station", "sim", "--layout", "none", "--duration", "500ms")
    assert satellites(stats)[0][:3] == [1, "135a", "79c4"] and stats["check2"] == stats["station"]["check2"] == 2


def test_learn_takes_known_data_from_the_chip(cunetmon, tmp_path):
    (tmp_path / "a.ini").write_text("bus = hls\n[center]\nscan = continuous\n[satellite 1]\ndi = 0x1F2E\ndo = 0x135A\n"
                                    "[satellite 2-6]\nvalues = random\ndo-values = random\n")
    source = [f"sim:{tmp_path / 'a.ini'}", "--bus", "hls", "--duration", "400ms"]
    assert "known data" in cunetmon("learn", *source, "--station", "sim", "-o", tmp_path / "a.layout").stdout
    assert satellites(cunetmon.stats(*source, "--layout", tmp_path / "a.layout"))[0][:3] == [1, "135a", "1f2e"]


def test_a_tap_waits_for_our_scan(cunetmon, line):
    source = [line("stopped"), "--station", "sim", "--duration", "300ms"]
    stats = cunetmon.stats(*source, "-c", "sleep 100ms; scan 3")
    assert stats["scans"] == pytest.approx(200_000 / stats["scan_us"], rel=0.01) and stats["check1"] == 0
    assert "not scanning" in cunetmon.refusal("stats", *source, status=1)


def test_a_reset_ends_the_scan_and_keeps_its_results(cunetmon, line):
    source = ["--station", line("stopped\nreset = 120ms"), "-c", "scan 3", "--duration", "300ms"]
    stats = cunetmon.stats(*source)
    assert (stats["duplex"], stats["station"]["scanning"], stats["station"]["started"]) == ("half", False, False)
    assert "the scan has stopped" in cunetmon("stats", *source).stderr


def test_the_demo_has_a_tap_and_a_station(cunetmon):
    assert "an MKY36; found scanning" in cunetmon("demo", "--bus", "hls", "--duration", "100ms").stdout


def test_the_chip_must_suit_the_bus(cunetmon):
    assert "is for CUnet" in cunetmon.refusal("stats", "--station", "sim:mky43", "--bus", "hls")


def test_the_screen_shows_a_scan_and_its_registers(terminal, line, tmp_path):
    terminal.start(PROGRAM, "watch", "--station", line("stopped"), "--record", tmp_path / "a.pcapng", rows=40)
    terminal.wait_for("passive.*q quit")
    terminal.press("7")
    terminal.wait_for(r"MKY36: live.*SCR +0x0000.*CCR +\w+ +MKY36")
    terminal.press(":", "sca", "Tab", "4", "Enter")
    terminal.wait_for(r"SCANNING.*FS=4 .*CW\[4\] +\*?0x7C00")
    terminal.press("Escape")
    terminal.wait_for("q quit")
    terminal.press("q")
    terminal.wait_for_exit(0)


def test_a_recording_gives_the_polled_registers(cunetmon, terminal, line, tmp_path):
    cunetmon("record", "--station", line("stopped"), "-c", "scan 4", "--duration", "200ms", "-o", tmp_path / "a.pcapng")
    terminal.start(PROGRAM, tmp_path / "a.pcapng")
    terminal.wait_for("was scanning.*ended.*q quit")
    terminal.press("7")
    terminal.wait_for(r"from the poll.*SCR +0x0004.*CW\[4\] +0x7C00")


def test_the_console_completes_and_shows_the_scan(terminal, line, tmp_path):
    terminal.start("env", f"XDG_STATE_HOME={tmp_path}", "INPUTRC=/dev/null", PROGRAM, "run", "--station",
                   line("stopped"))
    terminal.wait_for("^hls>")
    terminal.press("sca", "Tab", "3", "Enter")
    terminal.wait_for(r"^hls \(scanning\)>")
    terminal.press("read CW[3].N", "Tab", "Enter")
    terminal.wait_for(r"^CW\[3\]\.NR = 0.*scanning")
    terminal.press("scan st", "Tab", "Enter")
    terminal.wait_for(r"scan stop *\nhls>")
    terminal.press("C-d")
    terminal.wait_for_exit(0)
