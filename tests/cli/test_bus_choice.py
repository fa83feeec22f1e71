"""With no --bus, a scenario, chip, recording or layout implies its own. A --bus that is given is never changed."""
import pytest
from conftest import SOURCE, VECTORS

HLS_CAPTURE = VECTORS / "hls-half-duplex.sr"
SPI_RECORDING = SOURCE / "tests" / "stored" / "recording-2-spi.pcapng.gz"


@pytest.fixture(scope="module", name="hls")
def hls_fixture(cunetmon, tmp_path_factory):
    folder = tmp_path_factory.mktemp("bus")
    (folder / "line.ini").write_text("[center]\nscan = continuous\n[satellite 1-3]\n")
    cunetmon("record", HLS_CAPTURE, "--bus", "hls", "-o", folder / "line.pcapng")
    return {
        "scenario": [f"sim:{folder / 'line.ini'}", "--duration", "5ms"],
        "demo": ["sim:demo-hls", "--duration", "5ms"],
        "chip": ["--station", "sim:mky36", "--duration", "100ms"],
        "recording": [folder / "line.pcapng"],
        "layout": [HLS_CAPTURE, "--layout", next(SOURCE.glob("data/**/reference-hls.layout"))],
    }


@pytest.mark.parametrize("kind", ["scenario", "demo", "chip", "recording", "layout"])
def test_hls_is_implied_and_cunet_is_refused(cunetmon, hls, kind):
    assert cunetmon.stats(*hls[kind])["bus"] == "hls"
    assert "--bus hls" in cunetmon.refusal("stats", *hls[kind], "--bus", "cunet")


def test_the_implied_bus_takes_its_own_options(cunetmon, hls):
    assert cunetmon.stats(*hls["recording"], "--duplex", "half")["bus"] == "hls"
    assert "for CUnet" in cunetmon.refusal("stats", *hls["recording"], "--long-frame")


def test_a_recording_outranks_a_layout(cunetmon, hls):
    recording = SOURCE / "tests" / "stored" / "recording-1.pcapng.gz"
    assert "is a layout for HLS" in cunetmon.refusal("stats", recording, *hls["layout"][1:])


def test_a_raw_recording_can_be_read_as_cunet(cunetmon, tmp_path):
    cunetmon("record", VECTORS / "clean.sr", "--bus", "raw", "-o", tmp_path / "raw.pcapng")
    assert cunetmon.stats(tmp_path / "raw.pcapng")["bus"] == "raw"
    assert cunetmon.events(tmp_path / "raw.pcapng", "--bus", "cunet") == cunetmon.events(VECTORS / "clean.sr")


def test_spi_and_a_line_do_not_mix(cunetmon, hls):
    assert "is a recording of HLS" in cunetmon.refusal("stats", *hls["recording"], "--bus", "spi")
    assert "is a recording of SPI" in cunetmon.refusal("stats", SPI_RECORDING, "--bus", "raw")
    assert "no waveform" in cunetmon.refusal("info", SPI_RECORDING)
