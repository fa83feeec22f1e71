"""The timing equations against the times that the manuals print."""
import json
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

# FS, then the cycle time in microseconds at 12, 6 and 3 Mbps.
CYCLES = [(1, 102, 204, 408), (3, 155, 310, 620), (31, 1037, 2074, 4148), (63, 2365, 4730, 9460)]
BAUDS = ["12M", "6M", "3M"]


def timing(cunetmon, *options):
    return json.loads(cunetmon("timing", "--json", *options).stdout)


def cycles_us(cunetmon, fs):
    return [timing(cunetmon, "--fs", fs, "--baud", baud)["cycle_us"] for baud in BAUDS]


@pytest.mark.parametrize("row", CYCLES)
def test_typed_rows(cunetmon, row):
    assert cycles_us(cunetmon, row[0]) == pytest.approx(row[1:], abs=1e-6)


def test_the_whole_table(cunetmon, manuals):
    text = (manuals / "cunet-mky43-mky46-guide.txt").read_text()
    rows = re.findall(r"^\w*\t(\d+)((?:\t[\d.]+ .s){3})\t\d+$", text, re.MULTILINE)
    assert len(rows) == 7
    for fs, cells in rows:
        printed = [float(value) * (1000 if unit == "ms" else 1) for value, unit in re.findall(r"(\S+) (.s)", cells)]
        # The manual rounds this one row up to whole microseconds.
        assert cycles_us(cunetmon, fs) == pytest.approx(printed, abs=1 if fs == "47" else 1e-6)


@pytest.mark.parametrize("options, milliseconds", [
    (["--size", "64"], 26.015),
    (["--size", "57"], 26.015),
    (["--size", "256"], 82.775),
    (["--size", "256", "--fs", "3"], 5.425),
])
def test_mail_takes_its_blocks_and_three_more_cycles(cunetmon, options, milliseconds):
    assert timing(cunetmon, *options)["mail_us"] == pytest.approx(milliseconds * 1000)


def test_long_frame(cunetmon):
    result = timing(cunetmon, "--long-frame")
    assert (result["frame_us"], result["cycle_us"]) == pytest.approx((640 / 12, 3520))


def test_text(cunetmon):
    assert re.search(r"^Cycle +155\.00 us +6 frames$", cunetmon("timing", "--fs", "3").stdout, re.MULTILINE)


def scan_us(cunetmon, duplex, baud, fs, lf, *options):
    return timing(cunetmon, "--bus", "hls", "--duplex", duplex, "--baud", baud, "--fs", fs, "--lf", lf,
                  *options)["scan_us"]


@pytest.mark.parametrize("duplex, baud, fs, printed", [
    ("full", "12M", 2, [30.33, 54.67, 78.67, 102.67, 126.67, 150.67, 174.67, 198.67]),
    ("full", "12M", 63, [955.5, 1722, 2478, 3234, 3990, 4746, 5502, 6258]),
    ("full", "3M", 17, [1031.33, 1858.67, 2674.67, 3490.67, 4306.67, 5122.67, 5938.67, 6754.67]),
    ("half", "12M", 1, [29.50, 39.33, 51.33, 63.33, 75.33, 87.33, 99.33, 111.33]),
    ("half", "6M", 20, [1180, 1573.33, 2053.33, 2533.33, 3013.33, 3493.33, 3973.33, 4453.33]),
    ("half", "3M", 5, [590, 786.67, 1026.67, 1266.67, 1506.67, 1746.67, 1986.67, 2226.67]),
])
def test_typed_scan_times(cunetmon, duplex, baud, fs, printed):
    assert [scan_us(cunetmon, duplex, baud, fs, lf) for lf in range(8)] == pytest.approx(printed, abs=0.005)


def test_the_six_scan_time_tables(cunetmon, manuals):
    text = (manuals / "hls-mky36-manual.txt").read_text()
    tables = re.findall(r"^Appendix Table \d (Full|Half) Duplex: (\d+) Mbps\n(.*?)^63 (.*?)$", text, re.M | re.S)
    printed = {(duplex.lower(), baud + "M", int(fs), lf): float(cell.replace(",", ""))
               for duplex, baud, rows, last in tables
               for fs, cells in re.findall(r"^(\d+) ?\(\w+\)\t(\d.*)$", f"{rows}63 {last}", re.M)
               for lf, cell in enumerate(cells.split())}
    assert len(printed) == 3000
    with ThreadPoolExecutor(4) as pool:
        computed = dict(zip(printed, pool.map(lambda key: scan_us(cunetmon, *key), printed)))
    assert {key: (value, computed[key]) for key, value in printed.items() if abs(value - computed[key]) > 0.005} == {}


@pytest.mark.parametrize("duplex, pulses", [("full", 144), ("half", 8)])
def test_dr2_adds_its_pause_once_a_scan(cunetmon, duplex, pulses):
    added = scan_us(cunetmon, duplex, "6M", 9, 2, "--dr2") - scan_us(cunetmon, duplex, "6M", 9, 2)
    assert added == pytest.approx(pulses / 6)


def test_scan_text(cunetmon):
    assert re.search(r"^Scan +118\.00 us +4 frames$", cunetmon("timing", "--bus", "hls", "--fs", 4).stdout, re.M)


@pytest.mark.parametrize("options, cause", [
    ("--dr2", "add --bus hls"), ("--bus hls --long-frame", "--lf"), ("--bus spi", "--bus hls only"),
    ("--bus hls --duplex full --fs 1", "--fs 2"), ("--bus hls --lf 8", "7"),
])
def test_options_that_do_not_suit_the_bus(cunetmon, options, cause):
    assert cause in cunetmon.refusal("timing", *options.split())
