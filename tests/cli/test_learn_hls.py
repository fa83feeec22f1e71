"""`learn --bus hls`, on the traffic of an independent encoder. CUNETMON_LAYOUTS sets how many layouts are tried."""
import os
import re

import pytest
from conftest import VECTORS
from hls_encoder import RATE, Plant

SOURCE = ["-", "--rate", RATE, "--bus", "hls"]
SEEDS = range(int(os.environ.get("CUNETMON_LAYOUTS", 12)))


def learn(cunetmon, plant, layout, *options, **how):
    return cunetmon("learn", *SOURCE, "-o", layout, *options, stdin=plant.capture(1)[0], **how)


def assert_reads(cunetmon, plant, layout):
    """Both the capture that it was learnt from, and another."""
    for seed, scans in (1, 120), (2, 30):
        samples, truth = plant.capture(seed, scans)
        stats = cunetmon.stats(*SOURCE, "--layout", layout, stdin=samples)
        assert {row["sa"]: {key: row[key] for key in truth[row["sa"]]} for row in stats["satellites"]} == truth


def fields_of(layout):
    return set(re.findall(r"^(direction|sa|command|dreq|data|crc) = [1-9]", layout.read_text(), re.M))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_layout_with_a_known_di(cunetmon, tmp_path, seed):
    plant, layout = Plant(seed), tmp_path / "line.layout"
    learn(cunetmon, plant, layout, *plant.known())
    assert_reads(cunetmon, plant, layout)
    assert fields_of(layout) == {"direction", "sa", "data", "crc", *["command"] * plant.counters,
                                 *["dreq"] * plant.requests}


@pytest.mark.parametrize("seed", SEEDS)
def test_with_nothing_known_the_data_is_called_a_guess(cunetmon, tmp_path, seed):
    plant, layout = Plant(10000 + seed, plain=True), tmp_path / "line.layout"
    assert re.search(r"^data +A GUESS", learn(cunetmon, plant, layout).stdout, re.M)
    assert "name = learnt, data guessed" in layout.read_text()
    assert_reads(cunetmon, plant, layout)


def test_a_known_do(cunetmon, tmp_path):
    plant, layout = Plant(3), tmp_path / "line.layout"
    summary = learn(cunetmon, plant, layout, "--known-do", f"{plant.still}=0x{plant.do:04X}").stdout
    assert re.search(r"^data +Found", summary, re.M) and not re.search("station|cycle|mail", summary)
    assert_reads(cunetmon, plant, layout)


def test_a_do_given_as_a_di_is_not_found(cunetmon, tmp_path):
    plant, layout = Plant(3), tmp_path / "line.layout"
    message = learn(cunetmon, plant, layout, "--known", f"{plant.still}={plant.do:04x}", status=1).stderr
    assert f"Di was not found in the responses of SA {plant.still}" in message and "data" not in fields_of(layout)


@pytest.mark.parametrize("name", ["hls-half-duplex", "hls-full-duplex"])
def test_vectors(cunetmon, tmp_path, name):
    source, layout = [VECTORS / f"{name}.sr", "--bus", "hls"], tmp_path / "line.layout"
    cunetmon("learn", *source, "-o", layout)
    reference, learnt = ([(row["do"], row["di"], row["check1"]) for row in cunetmon.stats(*arguments)["satellites"]]
                         for arguments in (source, [*source, "--layout", layout]))
    assert learnt == reference and "polynomial = 0x080F" in layout.read_text()


@pytest.mark.parametrize("options, cause", [
    ("--bus hls --known 0=1f2e", "1 to 63"), ("--bus hls --known 1=1f2e3d", "4 hex digits"),
    ("--known-do 1=1f2e", "--bus hls"), ("--known 1=1f2e", "--bus hls"), ("--bus hls a b c d", "up to 4"),
])
def test_bad_usage(cunetmon, options, cause):
    assert cause in cunetmon.refusal("learn", VECTORS / "clean.sr", "-o", "-", *options.split())


def test_a_recording_of_hls_implies_its_bus(cunetmon, tmp_path):
    cunetmon("record", VECTORS / "hls-half-duplex.sr", "--bus", "hls", "-o", tmp_path / "line.pcapng")
    learn = ("learn", tmp_path / "line.pcapng", "-o", "-")
    assert cunetmon(*learn).stdout == cunetmon(*learn, "--bus", "hls").stdout != ""
