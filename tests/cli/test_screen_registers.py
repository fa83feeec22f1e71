"""The registers screen, on simulated chips and on what was recorded of them."""
import pytest
from conftest import PROGRAM, VECTORS


@pytest.mark.parametrize("station, code", [("sim", "MKY44_v0"), ("sim:mky43", "MKY43_v0")])
def test_live_values_follow_a_join_and_are_marked_once_paused(cunetmon, terminal, tmp_path, station, code):
    recording = tmp_path / "station.pcapng"
    terminal.start(PROGRAM, "watch", "--station", station, "--record", recording, columns=160, rows=56)
    terminal.wait_for("q quit")
    terminal.press("7")
    terminal.wait_for(rf": live.*SCR +\*0x8\w+ +ST=\d+ GMM.*CCR +\w+ +{code}")
    terminal.press(":", "join 60", "Enter")
    terminal.wait_for(r": live.*BCR[^\n]*SA=60 ")
    terminal.press("Escape")
    terminal.wait_for("q quit")
    terminal.press("Space")
    terminal.wait_for(r"NOT LIVE.*BCR[^\n]*SA=60 ")
    terminal.press("q")
    terminal.wait_for_exit(0)
    assert [event["text"] for event in cunetmon.events(recording, "--event", "command")] == ["join 60"]


def test_a_recording_gives_what_its_polls_tell(cunetmon, terminal, tmp_path):
    recording = tmp_path / "station.pcapng"
    cunetmon("record", "--station", "sim", "--duration", "200ms", "-o", recording)
    terminal.start(PROGRAM, recording)
    terminal.wait_for("ended.*q quit")
    terminal.press("7")
    terminal.wait_for(rf"from the poll.*MFR +\?.*FS={cunetmon.stats(recording)['fs']}$.*SCR +in part +GMM$")


def test_an_spi_tap_gives_what_the_cpu_knew(terminal):
    terminal.start(PROGRAM, VECTORS / "spi-start-up.sr", "--bus", "spi")
    terminal.wait_for("ended.*q quit")
    terminal.press("7")
    terminal.wait_for(r"RFR +\?.*SA=5 BPS=3 \(12 Mbps\) OWN=1.*START RUN")
