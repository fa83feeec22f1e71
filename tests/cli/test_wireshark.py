"""The dissector, in tshark: it must read a recording as cunetmon does."""
import collections
import os
import random
import shutil
import subprocess

import pytest
from conftest import SOURCE, VECTORS
from hls_encoder import RATE, Plant

FAULTY = """
length = 20ms
[network]
fs = 5
layout = {layout}
[line]
{line}
[station 0-5]
values = random
[mail]
station = 1
to = 2
text = hello
at = 2ms
[flip]
probability = 3%
from = 1ms
[noise]
probability = 3%
from = 1ms
[truncate]
probability = 3%
from = 1ms
"""
pytestmark = pytest.mark.skipif(not shutil.which("tshark"), reason="tshark is not installed")


def tshark(recording, *fields, where="cunetmon", options=(), complaint=""):
    """The fields of each record that passes the filter. The recording's folder stands for the user's data folder."""
    home = str(recording.parent)
    done = subprocess.run(
        ["tshark", "-X", f"lua_script:{SOURCE / 'data' / 'wireshark' / 'cunetmon.lua'}", "-r", recording, "-Y", where,
         *options, "-T", "fields", *(f"-e{name if '.' in name else 'cunetmon.' + name}" for name in fields)],
        env={**os.environ, "HOME": home, "XDG_DATA_HOME": home, "XDG_DATA_DIRS": home},
        capture_output=True, text=True, timeout=120, check=True)
    assert complaint in done.stderr if complaint else "cunetmon" not in done.stderr, done.stderr
    return [tuple(line.split("\t")) for line in done.stdout.splitlines()]


def record(cunetmon, folder, layout="reference", line=""):
    (folder / "net.ini").write_text(FAULTY.format(layout=layout, line=line))
    cunetmon("record", f"sim:{folder / 'net.ini'}", "-o", folder / "net.pcapng", "--layout", layout)
    return folder / "net.pcapng"


def assert_same_reading(cunetmon, recording, *options):
    rows = tshark(recording, "verdict", "kind", "sa", "data", "status", "damaged", options=["-2"])
    assert not any(row[5] for row in rows)
    verdicts = collections.Counter(row[0] for row in rows if row[0] not in ("", "cut"))
    assert verdicts == cunetmon.stats(recording, *options)["packets"]
    assert min(verdicts.values()) > 0 and len(verdicts) == 4
    events = cunetmon.events(recording, "--event", "packet", *options)
    assert ([(int(sa), data, int(status, 16)) for verdict, kind, sa, data, status, _ in rows
             if (verdict, kind) == ("good", "data")]
            == [(event["sa"], event["data"].lower(), int(event["status"], 16)) for event in events
                if event.get("kind") == "data"])


def random_layout(seed):
    chance = random.Random(seed)
    fields = [("kind", 3), ("sa", 8), ("unknown-pad", 3), ("data", 64), ("status", "FS + 1"), ("crc", 16)]
    chance.shuffle(fields)
    lines = [f"{name} = {width} " + " ".join(
        option for option in ["lsb-first", "inverted"] + ["last-byte-first"] * (width in (16, 64))
        if chance.random() < 0.5) for name, width in fields]
    return "\n".join([
        "[layout]", f'name = "plant # {seed}"', "start = 1110 0010 1001 1001 0110  ; breaks the code",
        "[FIELDS]", *lines,
        "[crc]", "polynomial = 1021H", f"initial = {chance.randrange(65536)}",
        f"final-xor = {chance.randrange(65536):#x}",
        f"input = {['wire-order', 'reversed', 'bytes-mirrored'][seed % 3]}",
        "[kind]", "data = 5", "call = 1", "mail-req = 2", "mail-block = 3", "mail-eot = 4", ""])


@pytest.mark.parametrize("line", ["", "idle = high\npolarity = inverted"])
def test_reference_layout(cunetmon, tmp_path, line):
    assert_same_reading(cunetmon, record(cunetmon, tmp_path, line=line))


@pytest.mark.parametrize("line", ["receiver = unbiased", "receiver = fail-safe\nlead = 500ns", "receiver = noisy"])
def test_a_line_with_tails(cunetmon, tmp_path, line):
    (tmp_path / "net.ini").write_text(FAULTY.format(layout="reference", line=line).split("[noise]")[0])
    recording = tmp_path / "net.pcapng"
    cunetmon("record", f"sim:{tmp_path / 'net.ini'}", "-o", recording)
    rows = tshark(recording, "verdict", "kind", "sa", "data", "damaged", options=["-2"])
    packets = cunetmon.stats(recording)["packets"]
    verdicts = collections.Counter(row[0] for row in rows)
    assert verdicts["good"] == packets["good"]
    assert verdicts["crc"] + verdicts["format"] == packets["crc"] + packets["format"] > 0
    assert not any(row[4] for row in rows)
    assert ([(int(row[2]), row[3]) for row in rows if row[:2] == ("good", "data")]
            == [(event["sa"], event["data"].lower()) for event in cunetmon.events(recording, "--event", "packet")
                if event.get("kind") == "data"])
    assert len(tshark(recording, "code_end", where="cunetmon.code_end < cunetmon.pulse_count")) > packets["good"] / 2


@pytest.mark.parametrize("seed, encoding", enumerate(["utf-8", "utf-8-sig", "utf-16"]))
def test_installed_layout(cunetmon, tmp_path, seed, encoding):
    layout = tmp_path / "cunetmon" / "layouts" / "plant.layout"
    layout.parent.mkdir(parents=True)
    layout.write_bytes(random_layout(seed).replace("\n", "\r\n").encode(encoding))
    assert_same_reading(cunetmon, record(cunetmon, tmp_path, layout), "--layout", layout)


def test_layout_by_preference(cunetmon, tmp_path):
    layout = tmp_path / "elsewhere.txt"
    layout.write_text(random_layout(7))
    recording = record(cunetmon, tmp_path, layout)
    bursts = tshark(recording, "verdict", "_ws.col.Info", where="cunetmon.record == burst")
    assert bursts and all(not verdict and "no layout explains" in info for verdict, info in bursts)
    preference = ["-o", f"cunetmon.layout:{layout}"]
    assert set(tshark(recording, "layout", where="cunetmon.sa == 2", options=preference)) == {("plant # 7",)}

    layout.write_text(random_layout(7).replace("1021H", "much"))
    assert not tshark(recording, "sa", where="cunetmon.verdict", options=preference, complaint="'much' is no number")


def test_a_resize_is_no_error(cunetmon, tmp_path):
    recording = tmp_path / "resize.pcapng"
    cunetmon("record", SOURCE / "captures" / "resize.sr", "-o", recording)
    rows = tshark(recording, "verdict", "fs", where='cunetmon.verdict != "cut"')
    assert {verdict for verdict, _ in rows} == {"good"} and len({fs for _, fs in rows}) == 2


def test_station_records(cunetmon, tmp_path):
    recording = tmp_path / "station.pcapng"
    cunetmon("record", "sim:demo", "--station", "sim", "-c", "join 60", "--duration", "300ms", "-o", recording)
    rows = tshark(recording, "record", "source", "baud", "sample_rate", "command", "sa", "damaged",
                  where="cunetmon.record != burst")
    assert not any(row[6] for row in rows)
    assert "demo" in rows[0][1]
    assert [(row[2], float(row[3])) for row in rows if row[0] == "2"] == [("12000000", 48e6)]
    assert "join 60" in [row[4] for row in rows]
    assert "60" in [row[5] for row in rows if row[0] == "9"]


def test_center_records(cunetmon, tmp_path):
    recording = tmp_path / "center.pcapng"
    cunetmon("record", "--station", "sim:mky36", "--duration", "100ms", "-o", recording)
    rows = tshark(recording, "fs", "bcr", "di", "damaged", where="cunetmon.record == center")
    assert rows and all((row[0], int(row[1], 16), row[3]) == ("12", 0x12, "") for row in rows)
    assert rows[-1][2].split(",")[-4] == "0x" + cunetmon.stats(recording)["satellites"][8]["di"]


def test_damaged_record(cunetmon, tmp_path):
    recording = record(cunetmon, tmp_path)
    content = bytearray(recording.read_bytes())
    at = 0
    while content[at] != 6 or content[at + 28] != 3:
        at += int.from_bytes(content[at + 4:at + 8], "little")
    content[at + 31:at + 33] = b"\xff\xff"  # its count of pulses
    recording.write_bytes(content)
    assert tshark(recording, "_ws.col.Info", where="cunetmon.damaged") == [("[unreadable record]",)]


def assert_same_hls_reading(cunetmon, recording, *options):
    stats = cunetmon.stats(recording, *options)
    rows = tshark(recording, "verdict", "direction", "sa", "do", "di", "damaged", options=["-2"])
    assert not any(row[5] for row in rows)
    assert (collections.Counter(row[0] for row in rows if row[0] not in ("", "cut"))
            == +collections.Counter(stats["packets"]))
    for key, way, column in ("do", "command", 3), ("di", "response", 4):
        latest = {int(row[2]): row[column][2:] for row in rows if row[:2] == ("good", way) and row[column]}
        assert latest and latest == {row["sa"]: row[key] for row in stats["satellites"] if row[key]}


@pytest.mark.parametrize("name", ["hls-half-duplex", "hls-full-duplex"])
def test_hls(cunetmon, tmp_path, name):
    recording = tmp_path / "line.pcapng"
    cunetmon("record", VECTORS / f"{name}.sr", "--bus", "hls", "-o", recording)
    assert_same_hls_reading(cunetmon, recording)
    rows = tshark(recording, "_ws.col.Source", "_ws.col.Destination", "direction", where="cunetmon.sa == 1")
    assert {("center", "SA 1", "command"), ("SA 1", "center", "response")} <= set(rows)


def test_a_learnt_hls_layout_with_one_pair_swapped(cunetmon, tmp_path):
    plant = Plant(5, duplex="full", wires=[(0, 0), (1, 1)], counters=True, damage=0.03)
    layout, recording = tmp_path / "cunetmon" / "layouts" / "plant.layout", tmp_path / "line.pcapng"
    layout.parent.mkdir(parents=True)
    cunetmon("record", "-", "--rate", RATE, "--bus", "hls", "-o", recording, stdin=plant.capture(1)[0])
    cunetmon("learn", recording, "--bus", "hls", "-o", layout, *plant.known())
    assert_same_hls_reading(cunetmon, recording, "--layout", layout)
    rows = tshark(recording, "_ws.col.Info", where='cunetmon.hls_command == 3 and cunetmon.direction == "response"')
    assert rows and all("C3=" in info for info, in rows)


def test_skips_account_for_what_is_left_out(cunetmon, tmp_path):
    path = tmp_path / "errors.pcapng"
    first = cunetmon.stats("sim:demo", "--duration", "300ms", "--record", path, "--keep", "errors")
    rows = tshark(path, "record", "skipped_bursts", "damaged")
    assert not any(damaged for _, _, damaged in rows)
    skipped, measured = (sum(int(bursts) for record, bursts, _ in rows if record == kind) for kind in ("8", "14"))
    assert skipped == measured == first["bursts"] - sum(record == "3" for record, _, _ in rows) > 0


def test_spi_transfers(cunetmon, tmp_path):
    cunetmon("record", "--bus", "spi", VECTORS / "spi-start-up.sr", "-o", tmp_path / "spi.pcapng")
    rows = tshark(tmp_path / "spi.pcapng", "mosi", "miso", where="cunetmon.mosi")
    assert len(rows) == 12 and rows[1][0].startswith("036808") and b"MKY44_v0".hex() in rows[1][1]


SHAPES = """
[layout]
format = 2
start = 10011001 10010110
guessed = data
[fields]
kind = 3
sa = 6
sa2 = 6 inverted
type = 3
data = 24 {order}
unknown = 2
data2 = 40
status = fs+1 lsb-first
crc = 16
[packet io]
data2 = 8
[packet public]
type = 0
status = 0
[crc]
polynomial = 0x1021
initial = 0xFFFF
final-xor = 0xFFFF
[kind]
data = 0
call = 1
mail-req = 3
mail-block = 4
mail-eot = 5
[type]
mem = 0
io = 2
"""


@pytest.mark.parametrize("order", ["swap-16", "lsb-first swap-32 inverted", "swap-16 last-byte-first"])
def test_the_shapes_of_format_2_read_as_in_cunetmon(cunetmon, tmp_path, order):
    layout = tmp_path / "shapes.layout"
    layout.write_text(SHAPES.format(order=order))
    (tmp_path / "net.ini").write_text(FAULTY.format(layout=layout, line="").split("[flip]")[0].replace("0-5", "0-4")
                                      + "[station 5]\ntype = io\nvalues = random\n")
    recording = tmp_path / "net.pcapng"
    cunetmon("record", f"sim:{tmp_path / 'net.ini'}", "-o", recording, "--layout", layout)
    rows = tshark(recording, "verdict", "kind", "sa", "data", where="cunetmon.verdict",
                  options=["-2", "-o", f"cunetmon.layout:{layout}"])
    events = cunetmon.events(recording, "--event", "packet", "--layout", layout)
    assert [row[0] for row in rows if row[0] != "cut"] == ["good"] * len(events)
    assert any(row[1] == "mail-block" for row in rows)
    assert ([(int(sa), data) for _, kind, sa, data in rows if kind == "data"]
            == [(event["sa"], event["data"].lower()) for event in events if event.get("kind") == "data"])
