"""Files of each released format version still open. Those in tests/stored never change; a new version adds its own."""
import gzip
import json

import pytest
from conftest import SOURCE

STORED = SOURCE / "tests" / "stored"
SITE = [f"sim:{STORED / 'scenario-1.ini'}", "--layout", STORED / "layout-1.layout"]


def test_scenario_and_layout_of_format_1(cunetmon):
    summary = cunetmon.stats(*SITE)
    assert (summary["baud"], summary["fs"], summary["layout"]) == (6_000_000, 5, "stored")
    assert {station["sa"]: station["good"] for station in summary["stations"]} == {0: 200, 2: 200, 3: 100}


def test_layout_of_format_2(cunetmon):
    summary = cunetmon.stats(STORED / "layout-2.pcapng", "--layout", STORED / "layout-2.layout")
    assert [(row["sa"], row["errors"], row["data"]) for row in summary["stations"]] == [
        (0, 0, "0123456789abcdef"), (2, 0, "1f2e3d4c00000000"), (3, 0, "8d1e47b2f0c3596a")]


def test_map_of_format_1(cunetmon):
    rows = cunetmon("dump", "--csv", *SITE, "--map", STORED / "map-1.map").stdout.splitlines()
    assert [row.split(",")[1:] for row in rows] == [["force (kN)", "trim", "stroke"], ["2330.0", "-2", "1.5"]]


def test_first_summary(cunetmon, tmp_path):
    today = tmp_path / "today.json"
    today.write_text(json.dumps(cunetmon.stats(*SITE)))
    found = json.loads(cunetmon("compare", "--json", STORED / "summary-1.json", today).stdout)
    assert (found["errors"]["before"]["turns"], found["mcare"]["before"]["count"]) == (500, 1)
    assert json.loads((STORED / "summary-1.json").read_text()).keys() <= json.loads(today.read_text()).keys()


@pytest.mark.parametrize("name", ["recording-2", "recording-2-errors"])
def test_recording_of_format_2(cunetmon, name):
    """The site of the stored scenario, through a noisy receiver."""
    path = STORED / f"{name}.pcapng.gz"
    assert gzip.decompress(path.read_bytes()).count(b"cunetmon\2\0") == 1
    done = cunetmon("stats", path, *SITE[1:], "--json")
    summary = json.loads(done.stdout)
    assert (done.stderr, summary["ending"], summary["lcare"], summary["mcare"]) == ("", "complete", 3, 1)
    assert {station["sa"]: station["good"] for station in summary["stations"]} == {0: 200, 2: 200, 3: 100}
    assert summary["packets"] == {"good": 500, "rz": 0, "format": 0, "crc": 0}
    idle = summary["idle_line"]
    assert idle["level"] == "low" and 1000 < idle["tail_ns"] < 2500 and idle["spikes_per_s"] > 10_000
    assert idle["lead_ns"] is None


def test_spi_recording_of_format_2(cunetmon):
    path = STORED / "recording-2-spi.pcapng.gz"
    assert cunetmon.stats(path)["bus"] == "spi"
    assert "--cs CS --sck SCK --mosi MOSI --miso MISO" in cunetmon("stats", path).stdout
    transfers = cunetmon.events(path, "--event", "spi")
    assert [transfer["ok"] for transfer in transfers].count(True) == len(transfers) - 1 == 11
    assert (transfers[1]["t"], bytes.fromhex(transfers[1]["data"])) == (0.000189, b"MKY44_v0")
