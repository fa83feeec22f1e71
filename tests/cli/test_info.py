"""`info`, and the progress bar."""
import json
import random

import pytest
from conftest import CAPTURES, VECTORS
from hls_encoder import RATE, Plant


def info(cunetmon, *arguments):
    return json.loads(cunetmon("info", "--json", *arguments).stdout)


def test_each_kind_of_signal(cunetmon, tmp_path):
    chance = random.Random(1)
    count = 200_000
    characters = "".join("1" * chance.randint(1, 5) + "0" + format(chance.randrange(256), "08b") + "1"
                         for _ in range(200))
    noise = "".join(str(i % 2) * chance.randint(3, 900) for i in range(600))
    channels = [lambda i: 0, lambda i: 1, lambda i: i // 10 % 2, lambda i: i % 1000 >= 20,
                lambda i: int(characters[i * 9600 // 10**6]), lambda i: int(noise[i])]
    path = tmp_path / "bench.bin"
    path.write_bytes(bytes(sum(level(i) << bit for bit, level in enumerate(channels)) for i in range(count)))
    result = info(cunetmon, path, "--rate", "1M")
    assert (result["sample_rate"], result["duration"], result["whole"]) == (10**6, 0.2, True)
    expected = [{"carries": "constant", "level": "low", "edges": 0}, {"carries": "constant", "level": "high"},
                {"carries": "clock", "frequency": 50000, "edges": count // 10 - 1},
                {"carries": "strobe", "level": "low", "frequency": 1000, "width_ns": 20000},
                {"carries": "uart", "baud": 9600}, {"carries": "other"}]
    assert [{key: found.get(key) for key in keys} for found, keys in zip(result["channels"], expected)] == expected


def test_one_bus_in_each_form(cunetmon, tmp_path):
    cunetmon("export", CAPTURES / "healthy.sr", "-o", tmp_path / "bus.vcd")
    cunetmon("record", CAPTURES / "healthy.sr", "-o", tmp_path / "bus.pcapng")
    results = [info(cunetmon, path)
               for path in (CAPTURES / "healthy.sr", tmp_path / "bus.vcd", tmp_path / "bus.pcapng")]
    buses = [[(channel["name"], channel["baud"], channel["edges"])
              for channel in result["channels"] if channel.get("packets")] for result in results]
    assert buses[0][0][1] == 12_000_000 and buses[0] == buses[1] == buses[2]
    assert [result["duration"] for result in results] == pytest.approx([results[0]["duration"]] * 3, abs=1e-8)
    assert "Manchester packets at 12 Mbps" in cunetmon("info", tmp_path / "bus.pcapng").stdout


def test_a_part_is_not_called_the_whole(cunetmon):
    assert "at least 2 ms" in cunetmon("info", "sim:demo", "--duration", "2ms").stdout


def test_names_cannot_drive_the_terminal(cunetmon, tmp_path):
    path = tmp_path / "names.vcd"
    path.write_text("$timescale 1 us $end\n$var wire 1 a x\x1b[2Jy $end\n$enddefinitions $end\n#0\n0a\n#9\n")
    shown = cunetmon("info", path).stdout
    assert "[2Jy" in shown and "\x1b" not in shown


def test_every_public_capture_opens(cunetmon, public_captures):
    paths = [path for path in public_captures.iterdir() if path.suffix != ".md"]
    assert paths
    for path in paths:
        assert any(channel["edges"] for channel in info(cunetmon, path)["channels"]), path


def test_real_spi(cunetmon, public_captures):
    channels = info(cunetmon, public_captures / "chronovu_la8_spiflash_read16.vcd")["channels"]
    assert {"cs", "sck"} <= {channel.get("pin") for channel in channels}


@pytest.mark.parametrize("command", ["info", "stats"])
def test_progress_bar_is_drawn_and_wiped(cunetmon, terminal, command):
    terminal.start(cunetmon.path, command, "sim:demo", "--duration", "1h", rows=120)
    terminal.wait_for(r"^\[[#.]+\] +\d+%")
    terminal.press("C-c")
    assert "....]" not in terminal.wait_for_exit(0)


@pytest.mark.parametrize("name, carried", [
    ("hls-half-duplex", ["packets"]), ("hls-full-duplex", ["commands", "responses"]), ("clean", [None])])
def test_hls_channels(cunetmon, name, carried):
    channels = info(cunetmon, VECTORS / f"{name}.sr")["channels"]
    assert [channel.get("hls") for channel in channels if channel.get("packets")] == carried
    assert ("HLS" in cunetmon("info", VECTORS / f"{name}.sr").stdout) == (name != "clean")


def test_hls_responses_in_an_unknown_layout_on_the_first_channel(cunetmon, tmp_path):
    samples = Plant(1, duplex="full", absent=2).capture(1, 20)[0]
    (tmp_path / "line.bin").write_bytes(samples.translate(bytes.maketrans(b"\1\2", b"\2\1")))
    channels = info(cunetmon, tmp_path / "line.bin", "--rate", RATE)["channels"]
    assert [channel.get("hls") for channel in channels[:3]] == ["responses", "commands", None]
