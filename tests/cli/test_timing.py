"""The timing equations against the times that the manuals print."""
import json
import re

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
