"""The program on an FTDI adapter: the real libftdi, over the stand-ins in tests/usb."""
import json
import os
from pathlib import Path

import pytest
from conftest import PROGRAM, Program

RUNNING = 0x0100  # SCR.START


@pytest.fixture
def on_adapter(tmp_path):
    """Runs a command line on `devices`. Gives the process, and what the first adapter's chip saw."""
    program = Program()
    program.path = str(Path(PROGRAM).parent / "tests" / "usb" / "cunetmon")
    if not Path(program.path).exists():
        pytest.skip("tests/usb/cunetmon is built by make check, with libftdi")

    def run(devices, *arguments, station="ftdi", status=0):
        report = tmp_path / "report"
        done = program(*arguments, "--station", station, status=status,
                       env={**os.environ, "STAND_IN": devices, "STAND_IN_REPORT": str(report)})
        chips = [json.loads(line) for line in report.read_text().splitlines()]
        assert all(chip["violation"] == "" and chip["reserved_accesses"] == 0 for chip in chips), chips
        return done, chips[0] if chips else None

    return run


def commands(*lines):
    return ["run", *(word for line in lines for word in ("-c", line))]


@pytest.mark.parametrize("devices, station", [
    ("ft232h", "ftdi"),
    ("ft2232h read_limit=5; ft232h", "ftdi:serial=FT0"),
    ("ft4232h interface=1 flip_miso=300 flip_mosi=300 seed=1", "ftdi:interface=B:clock=250k"),
])
def test_looking_transmits_nothing(on_adapter, devices, station):
    done, chip = on_adapter(devices, *commands("read CCR", "regs", "gm"), station=station)
    assert "MKY44_v0" in done.stdout
    assert (chip["packets"], chip["start_ups"], chip["outputs"]) == (0, 1, 0)


@pytest.mark.parametrize("faults", ["seed=0", "flip_miso=1000 seed=1", "flip_miso=1000 seed=2"])
def test_it_joins_and_leaves(on_adapter, faults):
    _, chip = on_adapter(f"ft232h {faults}", *commands("join 60", "expect SCR.RUN == 1", "query all", "care"))
    assert chip["packets"] > 0 and not chip["scr"] & RUNNING


def test_a_reset_is_reported_and_the_chip_is_woken(on_adapter):
    done, chip = on_adapter("ft232h reset_at=20", *commands(*["read CCR"] * 30))
    assert done.stdout.count("MKY44_v0") == 30
    assert "reset" in done.stderr and chip["start_ups"] == 2


@pytest.mark.parametrize("devices, message", [
    ("", "no device found"),
    ("ft232h denied=1", "no permission"),
    ("ft232h busy=1", "busy"),
    ("ft232h; ft2232h", "serial=FT1"),
    ("ft232h miso=1", "stuck high"),
    ("ft232h miso=2", "stuck low"),
    ("ft232h miso=3", "wrong chip"),
    ("ft232h miso=2 miso_from=40", "stuck low"),
    ("ft232h unplug_at=40", "unplugged"),
])
def test_each_failure_has_its_message(on_adapter, devices, message):
    done, _ = on_adapter(devices, *commands("gm"), status=3)
    assert message in done.stderr
