"""Each way in which opening a source fails half-way. Under ASan, these also show a dangling pointer or a leak."""
import os

import pytest
from conftest import SOURCE, VECTORS

CSV = SOURCE / "tests" / "files" / "wrong-channel-name.csv"
# glibc then fills freed memory, so that a use after free crashes in any build.
POISONED = {**os.environ, "MALLOC_PERTURB_": "165"}
COMMANDS = {"stats": [], "dump": [], "record": ["-o", "out.pcapng"], "learn": ["-o", "out.layout"]}
NAMES = [["--channel", "nowhere"], ["--cyct", "nowhere"], ["--bus", "raw", "--channel", "nowhere"],
         ["--bus", "hls", "--channel", "nowhere"], ["--bus", "hls", "--responses", "nowhere"],
         *(["--bus", "spi", pin, "nowhere"] for pin in ("--cs", "--sck", "--mosi", "--miso"))]
FILES = [["--layout", "nowhere"], ["--map", "nowhere"], ["--record", "nowhere/out.pcapng"]]


@pytest.fixture(name="sources", scope="module")
def sources_fixture(cunetmon, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sources")
    cunetmon("export", VECTORS / "clean.sr", "-o", folder / "clean.vcd")
    cunetmon("record", VECTORS / "clean.sr", "-o", folder / "clean.pcapng")
    (folder / "samples.bin").write_bytes(bytes(4096))
    return {"csv": [CSV], "sr": [VECTORS / "clean.sr"], "vcd": [folder / "clean.vcd"],
            "raw": [folder / "samples.bin", "--rate", "48M"], "pipe": ["-", "--rate", "48M"], "sim": ["sim:demo"],
            "beside": ["sim:demo", "--station", "sim"], "station": ["--station", "sim"],
            "recording": [folder / "clean.pcapng"]}


def test_a_wrong_channel_name_lists_the_right_ones(cunetmon):
    message = cunetmon.refusal("stats", CSV, "--channel", "rxd", env=POISONED)
    assert all(words in message for words in ('"rxd"', "Channel 0", "Channel 1"))


@pytest.mark.parametrize("kind", ["csv", "sr", "vcd", "raw", "pipe", "sim"])
def test_a_wrong_name_of_any_channel_is_refused(cunetmon, sources, kind):
    for options in NAMES:
        message = cunetmon.refusal("stats", *sources[kind], *options, stdin=bytes(4096), env=POISONED)
        assert 'no channel "nowhere"' in message, options


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_refuses_a_wrong_name_and_leaves_no_file(cunetmon, command, tmp_path):
    message = cunetmon.refusal(command, CSV, *COMMANDS[command], "--channel", "nowhere", cwd=tmp_path, env=POISONED)
    assert 'no channel "nowhere"' in message and not list(tmp_path.iterdir())


def test_a_wrong_name_beside_a_station_is_refused(cunetmon, sources):
    assert "no channel" in cunetmon.refusal("stats", *sources["beside"], "--channel", "nowhere", env=POISONED)


@pytest.mark.parametrize("kind", ["csv", "sr", "pipe", "sim", "beside", "station", "recording"])
def test_a_file_that_cannot_be_opened_is_named(cunetmon, sources, kind, tmp_path):
    for options in FILES:
        message = cunetmon.refusal("stats", *sources[kind], *options, stdin=bytes(4096), cwd=tmp_path, env=POISONED)
        assert "nowhere" in message, options


def test_a_station_beside_a_recording_is_refused(cunetmon, sources):
    assert "is a recording" in cunetmon.refusal("stats", *sources["recording"], "--station", "sim", env=POISONED)
