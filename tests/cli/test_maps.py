"""Map files, and their values as CSV."""
import csv
import io
import random
import struct

import pytest
from conftest import CAPTURES, VECTORS

TYPES = {"u8": "B", "u16": "H", "u32": "I", "u64": "Q", "i8": "b", "i16": "h", "i32": "i", "i64": "q",
         "f32": "f", "f64": "d"}
VALUE = "[value]\nname = A\naddress = 0\ntype = u8\n"


def rows_of(cunetmon, *arguments):
    return list(csv.reader(io.StringIO(cunetmon("dump", "--csv", *arguments).stdout)))


def read(cunetmon, tmp_path, data, values, encoding="utf-8"):
    """The titles and last values, where station 2 holds `data`."""
    (tmp_path / "s.ini").write_text(
        f"format = 1\n[network]\nfs = 3\n[station 0]\n[station 2]\nown = 2\ndata = {data.hex()}\n")
    (tmp_path / "m.map").write_text("format = 1\n" + values, encoding=encoding)
    rows = rows_of(cunetmon, f"sim:{tmp_path}/s.ini", "--map", tmp_path / "m.map", "--duration", "2ms")
    return rows[0][1:], rows[-1][1:]


@pytest.mark.parametrize("seed", range(3))
def test_every_type_and_order_agrees_with_struct(cunetmon, tmp_path, seed):
    chance = random.Random(seed)
    data = chance.randbytes(16)
    text, expected = "", []
    for name, code in TYPES.items():
        for order in ("little", "big", "little-swapped", "big-swapped"):
            size = struct.calcsize(code)
            at = chance.randrange(17 - size)
            part = bytes(data[at + (i ^ ("swapped" in order and size > 1))] for i in range(size))
            expected.append((code, struct.unpack("<>"["big" in order] + code, part)[0]))
            text += f"[value]\nname = {name} {order}\nstation = 2\nbyte = {at}\ntype = {name}\norder = {order}\n"
    for cell, (code, number) in zip(read(cunetmon, tmp_path, data, text)[1], expected, strict=True):
        got = struct.unpack(code, struct.pack(code, float(cell) if code in "fd" else int(cell)))[0]
        assert repr(got) == repr(number)


def test_bits_bcd_scale_and_offset(cunetmon, tmp_path):
    keys = ["type = u8\nbits = 4-7", "type = i8\nbits = 4-7", "type = u16\nbits = 9", "type = bcd16", "type = bcd32",
            "type = u16\nscale = 0.01\noffset = -400", "type = i8\nscale = -0.5", "type = u8\noffset = 0.25"]
    text = "".join(f"[value]\nname = v{i}\naddress = 0x10\n{more}\n" for i, more in enumerate(keys))
    assert read(cunetmon, tmp_path, bytes([0x91, 0x02, 0x0a, 0]), text)[1] == [
        "9", "-7", "1", "291", "nan", "-393.43", "55.5", "145.25"]


def test_names_stay_text(cunetmon, tmp_path):
    names = {"=1+1": "'=1+1", '" @x"': "' @x", 'a,"b"': 'a,"b"', "a;=1": "a;'=1", "x\x1b[2J": "x\\x1b[2J", "温度": "温度"}
    text = "".join(f"[VALUE]\nName = {name}\naddress = 16\ntype = U8\n" for name in names)
    text += "[value]\nname = t\nstation = 0,2\nbyte = 0\ntype = u8\nunit = °C\n[station 2]\nname = -Oven\n"
    assert read(cunetmon, tmp_path, b"\1", text, "utf-16")[0] == [*names.values(), "SA 0 t (°C)", "'-Oven t (°C)"]


def test_a_row_comes_at_each_change_that_the_packets_show(cunetmon, tmp_path):
    (tmp_path / "m.map").write_text("format = 1\n[value]\nname = A\nstation = 4\nbyte = 0\ntype = u64\n")
    common = ("sim:demo", "--sa", 4, "--to", "700ms")
    expected = []
    for packet in cunetmon.events(*common, "--event", "packet"):
        if packet["frame"] == 4:
            number = int.from_bytes(bytes.fromhex(packet["data"]), "little")
            if not expected or expected[-1][1] != number:
                expected.append((packet["t"], number))
    rows = rows_of(cunetmon, *common, "--map", tmp_path / "m.map")
    assert len(expected) > 3 and [(float(t), int(number)) for t, number in rows[1:]] == expected


def test_cells_are_empty_while_a_station_is_silent(cunetmon, tmp_path):
    (tmp_path / "s.ini").write_text("format = 1\n[network]\nfs = 3\n[station 0,1]\n[station 2]\ndata = 07\n"
                                    "[absent]\nstation = 2\nfrom = 205ms\n")
    (tmp_path / "m.map").write_text("format = 1\n[value]\nname = A\naddress = 16\ntype = u8\n")
    for source in ([f"sim:{tmp_path}/s.ini"], ["--station", f"sim:{tmp_path}/s.ini"]):
        rows = rows_of(cunetmon, *source, "--map", tmp_path / "m.map", "--interval", "200ms", "--to", "600ms")
        assert [(float(row[0]), row[-1]) for row in rows[1:]] == [(0.2, "7"), (0.4, ""), (0.6, "")]


def test_a_recording_gives_the_rows_of_the_demo_with_its_built_in_map(cunetmon, tmp_path):
    cunetmon("record", "sim:demo", "--duration", "300ms", "-o", tmp_path / "r.pcapng")
    direct = rows_of(cunetmon, "sim:demo", "--to", "290ms")
    replayed = rows_of(cunetmon, tmp_path / "r.pcapng", "--to", "290ms", "--map", CAPTURES / "demo.map")
    assert "Incomer power (kW)" in direct[0]
    assert [row[1 - len(direct[0]):] for row in replayed] == [row[1:] for row in direct]


@pytest.mark.parametrize("text, message", [
    (VALUE + "colour = red", ":6: unknown key"),
    (VALUE + "type = u16", ":6: type is given twice"),
    (VALUE + "bits = 1,3", ":6: bits: '1,3' is not one bit or one run"),
    (VALUE + "bits = 8\n[value]", ":2: the type of 'A' has only bits 0-7"),
    (VALUE + "scale = 0,1", ":6: scale: '0,1' is not a number"),
    (VALUE + VALUE, ":6: 'A' already names the value at line 2"),
    ("[value]\nname = A\nstation = 4\noffset = 2\ntype = u8", ":2: 'A' needs either address, or both station and byte"),
    ("[value]\nname = A\nstation = 63\nbyte = 7\ntype = u16", ":2: 'A' would end at byte 512"),
    ("[station 64]", ":2: [station N] takes one address"),
    ("[values]", ":2: [values] is no section"),
])
def test_a_fault_is_named_with_its_line(cunetmon, tmp_path, text, message):
    (tmp_path / "m.map").write_text("format = 1\n" + text)
    assert "m.map" + message in cunetmon.refusal("stats", VECTORS / "clean.sr", "--map", tmp_path / "m.map")


def test_csv_says_what_it_lacks(cunetmon):
    assert "add --map" in cunetmon.refusal("dump", VECTORS / "clean.sr", "--csv")
    assert "add --csv" in cunetmon.refusal("dump", VECTORS / "clean.sr", "--interval", "1s")
    assert "no memory could be read" in cunetmon.refusal(
        "dump", VECTORS / "clean.sr", "--csv", "--layout", "none", "--map", CAPTURES / "demo.map", status=1)


@pytest.mark.parametrize("encoding, name, guess", [("cp932", "主電源", "Shift-JIS"), ("cp1252", "Kühler", "Windows-1252")])
def test_a_guessed_code_page_is_named(cunetmon, tmp_path, encoding, name, guess):
    (tmp_path / "m.map").write_text("format = 1\n" + VALUE.replace("A", name), encoding=encoding)
    done = cunetmon("dump", VECTORS / "clean.sr", "--csv", "--map", tmp_path / "m.map")
    assert done.stdout.startswith(f"time (s),{name}\n") and f"read as {guess}" in done.stderr


def test_an_spi_tap_gives_the_values_that_stats_shows(cunetmon, tmp_path):
    (tmp_path / "m.map").write_text("format = 1\norder = big\n" + VALUE.replace("u8", "u64"))
    source = (VECTORS / "spi-start-up.sr", "--bus", "spi")
    data = cunetmon.stats(*source)["stations"][0]["data"]
    assert rows_of(cunetmon, *source, "--map", tmp_path / "m.map")[-1][1] == str(int(data, 16))
