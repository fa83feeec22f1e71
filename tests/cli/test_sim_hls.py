"""HLS scenarios: the sim command, sim: sources and the demo."""
import re
import zipfile

import pytest

LINE = "bus = hls\nlength = 20 scans\n[network]\nduplex = {}\nlf = 2\n[satellite 1,3]\ndi = 0x79C4\n"


@pytest.fixture
def scenario(tmp_path):
    def write(text, encoding="utf-8"):
        path = tmp_path / "line.ini"
        path.write_bytes(text.encode(encoding))
        return path
    return write


@pytest.mark.parametrize("duplex, channels", [("half", ["RXD"]), ("full", ["TXD", "RXD"])])
def test_a_written_capture_reads_like_its_scenario(cunetmon, scenario, tmp_path, duplex, channels):
    path, capture = scenario(LINE.format(duplex)), tmp_path / "line.sr"
    cunetmon("sim", path, "-o", capture)
    with zipfile.ZipFile(capture) as session:
        assert re.findall(r"probe\d+=(\w+)", session.read("metadata").decode()) == channels
    for source in ([capture, "--bus", "hls"], [f"sim:{path}"], [f"sim:{path}", "--lf", "2"]):
        text = cunetmon("stats", *source).stdout
        assert f"FS 3, {duplex} duplex, LF 2" in text
        assert "CHECK-1 1, CHECK-2 1" in text and text.count("01111001 11000100") == 2


def test_case_encoding_and_an_unstated_bus_do_not_matter(cunetmon, scenario):
    plain = cunetmon("sim", scenario(LINE.format("full")), "-o", "-", binary=True).stdout
    text = LINE.format("full").replace("bus = hls\n", "").upper().replace("\n", "\r\n")
    assert cunetmon("sim", scenario(text, "utf-16"), "-o", "-", binary=True).stdout == plain


def test_the_demo_follows_the_bus(cunetmon, tmp_path):
    cunetmon("sim", "demo", "--bus", "hls", "--duration", "20ms", "-o", tmp_path / "demo.sr")
    for command in (["demo"], ["stats", "sim:demo"], ["stats", tmp_path / "demo.sr"]):
        assert "FS 12, full duplex" in cunetmon(*command, "--bus", "hls", "--duration", "20ms").stdout
    assert "--bus hls" in cunetmon.refusal("sim", "demo-hls", "--bus", "cunet", "-o", "-")


def test_a_stopped_center_sends_nothing(cunetmon, scenario):
    path = scenario(LINE.format("full") + "[center]\nscan = stopped\n")
    assert set(cunetmon("sim", path, "-o", "-", binary=True).stdout) == {0}


@pytest.mark.parametrize("text, line, words", [
    ("bus = can", 1, "hls"),
    ("bus = hls\n[station 1]", 2, "satellite"),
    ("[satellite 0-3]", 1, "no satellite 0"),
    ("[network]\nduplex = full\nfs = 1\n[satellite 1]", 1, "FS 1"),
    ("[satellite 1]\nchip = mky37\ncounters = 4", 1, "mky34"),
    ("[satellite 1]\ncounters = 1,2,3,4,5,6,7", 2, "6 counters"),
    ("[satellite 1]\ndelay = 20us", 1, "raise lf"),
    ("[satellite 1]\n[weak]\nsatellite = 2", 2, "no satellite 2"),
    ("[satellite 1]\n[center]\npause = 1ms", 2, "scan = single"),
])
def test_a_bad_scenario_names_line_and_cause(cunetmon, scenario, text, line, words):
    message = cunetmon.refusal("sim", scenario(text + "\n"), "-o", "-")
    assert f"line.ini:{line}: " in message and words in message
