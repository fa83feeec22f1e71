"""Recordings replay as their source did, survive a crash, and stay within their bounds."""
import gzip
import os
import random
import resource
import signal
import struct
import subprocess
import time
import zlib

import pytest

from conftest import SOURCE, VECTORS

ORIGIN_KEYS = {"source", "started"}


def results(summary):
    """Without the stations' names, which come from the map and not from the recording."""
    kept = {key: value for key, value in summary.items() if key not in ORIGIN_KEYS}
    return {**kept, "stations": [{**station, "name": None} for station in summary.get("stations", [])]}


def blocks(data):
    at = 0
    while at < len(data):
        size = struct.unpack_from("<I", data, at + 4)[0]
        yield data[at:at + size]
        at += size


@pytest.fixture(scope="module")
def demo(cunetmon, tmp_path_factory):
    path = tmp_path_factory.mktemp("recording") / "demo.pcapng"
    return path, cunetmon.stats("sim:demo", "--duration", "300ms", "--record", path)


@pytest.mark.parametrize("capture", sorted(VECTORS.glob("*.sr")), ids=lambda path: path.stem)
def test_replay_equals_the_source(cunetmon, tmp_path, capture):
    path = tmp_path / "a.pcapng"
    source = [capture, "--bus", capture.stem[:3] if capture.stem.startswith(("hls", "spi")) else "cunet"]
    cunetmon("record", *source, "-o", path)
    for options in [], ["--layout", "none"]:
        assert results(cunetmon.stats(path, *options)) == results(cunetmon.stats(*source, *options))
    assert cunetmon.events(path) == cunetmon.events(*source)


def test_a_layout_can_come_later(cunetmon, tmp_path, demo):
    path = tmp_path / "blind.pcapng"
    cunetmon("record", "sim:demo", "--duration", "300ms", "--layout", "none", "-o", path)
    assert results(cunetmon.stats(path)) == results(demo[1])
    cunetmon("learn", path, "-o", tmp_path / "learnt.layout")
    assert cunetmon.stats(path, "--layout", tmp_path / "learnt.layout")["packets"]["good"] > 1000


@pytest.mark.parametrize("source", [["--station", "sim"], ["sim:demo", "--station", "sim", "--layout", "none"]])
def test_polls_and_commands_are_kept(cunetmon, tmp_path, source):
    path = tmp_path / "station.pcapng"
    first = cunetmon.stats(*source, "-c", "join 60; ping 4", "--duration", "400ms", "--record", path)
    assert first["station"]["polls"] > 4 and first["station"]["joined"]
    assert results(cunetmon.stats(path, "--layout", "none")) == results(first)
    assert [event["text"] for event in cunetmon.events(path, "--event", "command")] == ["join 60", "ping 4"]


def test_the_format_is_as_documented(demo):
    section, interface, *packets = blocks(demo[0].read_bytes())
    assert section[:4] == b"\n\r\r\n" and struct.unpack_from("<H", interface, 8)[0] == 147
    kinds = []
    for block in packets:
        length = struct.unpack_from("<I", block, 20)[0]
        assert zlib.crc32(block[12:24 + length]) == struct.unpack_from("<I", block, 24 + length)[0]
        kinds.append(block[28])
    assert (kinds[0], kinds[-1], kinds.count(2), kinds.count(3)) == (1, 7, 1, demo[1]["bursts"])
    high, low = struct.unpack_from("<II", packets[0], 12)
    assert packets[0][30:40] == b"cunetmon\2\0" and abs((high << 32 | low) / 1e9 - time.time()) < 3600


def test_version_1_still_opens(cunetmon):
    path = SOURCE / "tests" / "stored" / "recording-1.pcapng.gz"
    summary = cunetmon.stats(path)
    assert (summary["fs"], summary["station"]["sa"], summary["pings"]) == (63, 60, 1)
    assert summary["bursts"] == sum(block[28:29] == b"\3" for block in blocks(gzip.decompress(path.read_bytes())))


def test_nothing_is_overwritten_unasked(cunetmon, tmp_path, demo):
    path = tmp_path / "kept.pcapng"
    path.write_text("precious")
    assert "--force" in cunetmon.refusal("record", "sim:demo", "-o", path)
    cunetmon.refusal("record", tmp_path / "absent.sr", "-o", path, "--force")
    assert path.read_text() == "precious"
    assert "source too" in cunetmon.refusal("record", demo[0], "-o", demo[0], "--force")
    cunetmon("record", demo[0], "-o", path, "--force")
    assert results(cunetmon.stats(path)) == results(demo[1])


def test_a_cut_file_is_read_up_to_the_cut(cunetmon, demo):
    data = demo[0].read_bytes()
    rng = random.Random(5)
    for tail in b"", b"", bytes(5000):
        cut = rng.randrange(len(data) // 2, len(data) - 200)
        done = cunetmon("dump", "--json", "-", stdin=data[:cut] + tail)
        assert "cut short" in done.stderr and done.stdout.count('"packet"') > demo[1]["packets"]["good"] * 0.4


def test_damage_is_never_misread(cunetmon, demo):
    data = demo[0].read_bytes()[:60000]
    sound = results(cunetmon.stats("-", stdin=data))
    rng = random.Random(6)
    for _ in range(30):
        at = rng.randrange(400, 20000)
        damaged = data[:at] + bytes([data[at] ^ 1 << rng.randrange(8)]) + data[at + 1:]
        done = cunetmon("stats", "-", stdin=damaged, status=None)
        if done.returncode == 2:
            assert "damaged at byte" in done.stderr
        else:
            summary = results(cunetmon.stats("-", stdin=damaged, status=None))
            assert summary == sound or "cut short" in done.stderr


def test_a_killed_recording_opens(cunetmon, tmp_path):
    path, samples = tmp_path / "killed.pcapng", tmp_path / "samples.raw"
    cunetmon("sim", "demo", "--duration", "50ms", "-o", samples)
    whole = cunetmon.stats(samples, "--rate", "48M")["bursts"]
    with subprocess.Popen([cunetmon.path, "record", "-", "--rate", "48M", "-o", path], stdin=subprocess.PIPE) as run:
        run.stdin.write(samples.read_bytes())
        run.stdin.flush()
        deadline = time.monotonic() + 30
        while cunetmon("dump", path, status=None).stdout.count("packet") < whole - 80:
            assert time.monotonic() < deadline
            time.sleep(0.1)
        run.send_signal(signal.SIGKILL)
    assert "cut short" in cunetmon("stats", path).stderr


def test_a_full_disk_ends_with_the_results(cunetmon, tmp_path):
    path = tmp_path / "full.pcapng"
    done = cunetmon("record", "sim:demo", "-o", path, status=3,
                    preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100000, 100000)))
    assert "cannot be written" in done.stderr and "Packets" in done.stdout
    assert cunetmon.stats(path)["packets"]["good"] > 500
    assert "No space" in cunetmon.refusal("record", "sim:demo", "-o", "/dev/full")


def test_a_ring_stays_within_its_cap(cunetmon, tmp_path, demo):
    command = ["record", demo[0], "-o", tmp_path / "ring.pcapng", "--files", "4", "--max-size"]
    cunetmon(*command, "100k")
    files = sorted(tmp_path.iterdir())
    assert len(files) == 4 and 75000 < sum(map(os.path.getsize, files)) <= 100000
    assert all(cunetmon.stats(path, status=None)["packets"]["rz"] < 5 for path in files)
    assert "--force" in cunetmon.refusal(*command, "1M")
    cunetmon(*command, demo[0].stat().st_size * 3 // 2, "--force")
    parts = [path.read_bytes() for path in sorted(tmp_path.iterdir())]
    assert len(parts) == 3 and results(cunetmon.stats("-", stdin=b"".join(parts))) == results(demo[1])
    assert cunetmon.stats("-", stdin=parts[0] + parts[2])["gaps"] == 1
    assert "oldest first" in cunetmon.refusal("stats", "-", stdin=parts[1] + parts[0])


def test_another_pcapng_is_refused(cunetmon, demo):
    section, interface, _, *rest = blocks(demo[0].read_bytes())
    assert "no recording" in cunetmon.refusal("stats", "-", stdin=section + interface + b"".join(rest))
