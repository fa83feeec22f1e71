"""The program on live analysers: libsigrok's real drivers, over the stand-ins in tests/usb."""
import json
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest
from conftest import CAPTURES, PROGRAM, Program

MHZ = 1_000_000
CYCLES = 200  # in one pass of a stand-in's file
STATIONS = [0, 1, 2, 3, 7]
DRIVERS = {"fx2lafw": "fx2lafw", "dslogic": "dreamsourcelab-dslogic", "ftdi-la": "ftdi-la"}
# The bus that each is tried on, and the rate that it must choose for it.
BUSES = {"fx2lafw": (6 * MHZ, 24 * MHZ), "dslogic": (12 * MHZ, 100 * MHZ), "ftdi-la": (3 * MHZ, 10 * MHZ)}
each_model = pytest.mark.parametrize("model", DRIVERS)


class Bus:
    """Whole cycles of a healthy network as raw samples, so that the file loops with no seam."""

    def __init__(self, cunetmon, folder, model):
        self.baud, self.rate = BUSES[model]
        self.source = f"sigrok:{DRIVERS[model]}"
        self.path = folder / f"{model}.bin"
        timing = json.loads(cunetmon("timing", "--json", "--baud", self.baud, "--fs", 7).stdout)
        self.cycle_s = timing["cycle_us"] / 1e6
        self.size = round(CYCLES * self.cycle_s * self.rate)
        scenario = folder / "bus.ini"
        scenario.write_text((CAPTURES / "healthy.ini").read_text().replace("fs = 7", f"fs = 7\nbaud = {self.baud}"))
        cunetmon("sim", scenario, "-o", self.path, "--rate", self.rate, "--duration", "300ms")
        os.truncate(self.path, self.size)
        self.device = f"{model} file={self.path}"
        self.paced = f"{self.device} pace={self.rate}"


class Rig(Program):
    """The program that is linked with the stand-ins, with a firmware folder of its own."""

    path = str(Path(PROGRAM).parent / "tests" / "usb" / "cunetmon")

    def __init__(self, folder):
        self.folder = folder

    def environment(self, devices):
        return {**os.environ, "STAND_IN": devices, "STAND_IN_REPORT": str(self.folder / "report"),
                "SIGROK_FIRMWARE_DIR": str(self.folder)}

    def on(self, devices, *arguments, **options):
        return self(*arguments, env=self.environment(devices), timeout=60, **options)

    def summary(self, devices, *arguments, **options):
        done = self.on(devices, "stats", "--json", *arguments, **options)
        return json.loads(done.stdout), done.stderr

    def start(self, devices, *arguments):
        return subprocess.Popen([self.path, *map(str, arguments)], env=self.environment(devices), text=True,
                                stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE)

    def seen(self):
        """What each device noted in the last run."""
        return [json.loads(line) for line in (self.folder / "report").read_text().splitlines()]

    def install(self, firmware):
        (self.folder / firmware).write_bytes(b"any image will do")


@pytest.fixture
def rig(tmp_path):
    if not Path(Rig.path).exists():
        pytest.skip("tests/usb/cunetmon is built by make check, with libftdi")
    made = Rig(tmp_path)
    if "without libsigrok" in made.on("", "stats", "sigrok:", status=None).stderr:
        pytest.skip("built without libsigrok")
    made.install("dreamsourcelab-dslogic-plus-fpga.fw")
    return made


@pytest.fixture(scope="module")
def buses(cunetmon, tmp_path_factory):
    folder = tmp_path_factory.mktemp("buses")
    return {model: Bus(cunetmon, folder, model) for model in DRIVERS}


def good(stats):
    """The fewest good packets of any station, once it is clear that none is blamed for anything."""
    assert [station["sa"] for station in stats["stations"]] == STATIONS
    assert [stats["packets"][kind] for kind in ("rz", "format", "crc")] == [0, 0, 0]
    assert (stats["lcare"], stats["mcare"], stats["off_grid"]) == (0, 0, 0)
    return min(station["good"] for station in stats["stations"])


@each_model
def test_it_gives_the_same_events_as_the_file(cunetmon, rig, buses, model):
    bus = buses[model]
    live = rig.on(bus.device, "dump", "--json", f"{bus.source}:limit_samples={bus.size}")
    assert live.stdout == cunetmon("dump", "--json", bus.path, "--rate", bus.rate).stdout
    assert live.stdout.count('"packet"') >= CYCLES * len(STATIONS)
    [seen] = rig.seen()
    assert (seen["rate_hz"], seen["starts"], seen["handles"]) == (bus.rate, 1, 0)


def test_a_dslogic_sends_only_the_channels_that_fit(rig, buses):
    bus = buses["dslogic"]
    stats, _ = rig.summary(bus.device, bus.source + ":channels=0,9", "--duration", "20ms")
    assert good(stats) >= 74 and rig.seen()[0]["channels"] == 1 << 9 | 1


@pytest.mark.parametrize("model", ["fx2lafw", "ftdi-la"])
def test_time_goes_on_past_32_bits_of_samples(rig, buses, model):
    bus = buses[model]
    idle = 2**32
    done = rig.on(f"{bus.paced} idle_at={bus.size} idle={idle}", "dump", "--json",
                  f"{bus.source}:limit_samples={idle + 2 * bus.size}")
    packets = [event for event in map(json.loads, done.stdout.splitlines()) if event["event"] == "packet"]
    before = [packet for packet in packets if packet["t"] < 1]
    after = packets[len(before):]
    assert len(before) >= CYCLES * len(STATIONS)
    # A busy machine may drop some of the idle line, which comes as fast as it can be copied.
    for early, late in zip(before[-500:], after[-500:], strict=True):
        assert late == {**early, "t": pytest.approx(early["t"] + (idle + bus.size) / bus.rate, abs=2e-9)}


@each_model
@pytest.mark.parametrize("fault", ["stall_at", "unplug_at"])
def test_a_failure_ends_with_the_results_so_far(rig, buses, model, fault):
    bus = buses[model]
    stats, message = rig.summary(f"{bus.device} {fault}={bus.size}", bus.source, status=3)
    assert CYCLES - 2 <= good(stats) <= CYCLES
    assert stats["ending"] != "complete"
    assert bus.source in message and "--reconnect" in message
    assert ("stalled" if fault == "stall_at" else "unplugged") in message


@pytest.mark.parametrize("model, fault, option", [
    ("fx2lafw", "unplug_at", ""),
    ("fx2lafw", "unplug_at", ":conn=1.2"),
    ("fx2lafw", "stall_at", ""),
    ("dslogic", "unplug_at", ""),
    ("ftdi-la", "unplug_at", ":conn=1.2"),
])
def test_reconnect_goes_on_after_a_gap(rig, buses, model, fault, option):
    bus = buses[model]
    stats, message = rig.summary(f"{bus.device} {fault}={bus.size * 5 // 4} replug_ms=100",
                                 f"{bus.source}{option}:limit_samples={3 * bus.size}", "--reconnect")
    assert stats["gaps"] == 1 and good(stats) >= 3 * CYCLES - 6
    assert stats["duration"] >= 3 * bus.size / bus.rate + 0.1
    assert "is back" in message
    assert (rig.seen()[0]["starts"], rig.seen()[0]["handles"]) == (2, 0)


def test_reconnect_waits_no_longer_than_the_duration(rig, buses):
    bus = buses["fx2lafw"]
    stats, message = rig.summary(f"{bus.device} unplug_at={bus.size}", bus.source, "--reconnect",
                                 "--duration", "400ms", status=3)
    assert good(stats) >= CYCLES - 1 and "had not come back" in message


def test_a_failed_transfer_is_a_gap_and_no_fault_of_the_bus(rig, buses):
    bus = buses["fx2lafw"]
    stats, _ = rig.summary(f"{bus.device} fail_at={bus.size // 2 + 700}", f"{bus.source}:limit_samples={2 * bus.size}")
    assert stats["gaps"] == 1 and good(stats) >= 2 * CYCLES - 4


def dump_behind_a_blocked_reader(rig, bus, option, enough):
    events = []
    with rig.start(bus.paced, "dump", "--json", f"{bus.source}{option}", "--duration", "30s") as process:
        for line in process.stdout:
            if not events:
                time.sleep(0.5)
            events.append(json.loads(line))
            if enough(events):
                break
        process.send_signal(signal.SIGINT)
        _, message = process.communicate(timeout=30)
    assert process.returncode == 0, message
    return events, message


def test_a_blocked_reader_costs_no_samples(rig, buses):
    bus = buses["fx2lafw"]
    events, _ = dump_behind_a_blocked_reader(rig, bus, "", lambda events: events[-1]["t"] > 1.2)
    assert "gap" not in {event["event"] for event in events}
    assert sum(event["event"] == "packet" and event["sa"] == 0 for event in events) >= int(1.2 / bus.cycle_s)


def test_an_overflow_is_a_counted_gap(rig, buses):
    bus = buses["fx2lafw"]
    events, message = dump_behind_a_blocked_reader(
        rig, bus, ":queue=1", lambda events: len(events) > 50 and events[-50]["event"] == "gap")
    assert "gap" in {event["event"] for event in events} and "overflowed" in message
    # The lost samples are counted exactly, so SA 0 keeps its place in the cycle.
    times = [event["t"] for event in events if event["event"] == "packet" and event["sa"] == 0]
    steps = [(later - earlier) / bus.cycle_s for earlier, later in zip(times, times[1:])]
    assert max(steps) > 10 and all(step == pytest.approx(round(step), abs=0.001) for step in steps)


def test_a_recording_keeps_what_came_before_an_unplug(cunetmon, rig, buses, tmp_path):
    bus, path = buses["fx2lafw"], tmp_path / "site.pcapng"
    live, _ = rig.summary(f"{bus.device} unplug_at={bus.size}", bus.source, "--record", path, status=3)
    assert json.loads(cunetmon("stats", "--json", path).stdout)["stations"] == live["stations"]
    assert good(live) >= CYCLES - 1


def test_ctrl_c_stops_the_device(rig, buses):
    bus = buses["fx2lafw"]
    with rig.start(bus.paced, "dump", "--json", bus.source) as process:
        assert process.stdout.readline()
        process.send_signal(signal.SIGINT)
        _, message = process.communicate(timeout=30)
    assert process.returncode == 0, message
    assert rig.seen()[0]["handles"] == 0


def test_firmware_is_uploaded_to_a_cold_device(rig, buses):
    bus = buses["fx2lafw"]
    rig.install("fx2lafw-sigrok-fx2-8ch.fw")
    stats, _ = rig.summary(f"{bus.device} cold=1", f"{bus.source}:limit_samples={bus.size}")
    assert good(stats) == CYCLES


@pytest.mark.parametrize("model, firmware", [("fx2lafw", "fx2lafw-sigrok-fx2-8ch.fw"),
                                             ("dslogic", "dreamsourcelab-dslogic-plus-fpga.fw")])
def test_missing_firmware_is_named(rig, model, firmware, monkeypatch):
    if any(Path(root, "share/sigrok-firmware", firmware).exists()
           for root in ("/usr", "/usr/local", Path.home() / ".local")):
        pytest.skip(f"{firmware} is installed on this system")
    (rig.folder / firmware).unlink(missing_ok=True)
    device = f"{model} cold=1" if model == "fx2lafw" else model
    assert firmware in rig.on(device, "devices").stdout
    if model == "fx2lafw":  # libsigrok 0.5 does not close the device after an upload fails
        monkeypatch.setenv("ASAN_OPTIONS", "detect_leaks=0")
    assert firmware in rig.on(device, "stats", f"sigrok:{DRIVERS[model]}", status=3).stderr


@pytest.mark.parametrize("devices, arguments, status, words", [
    ("", ["sigrok:fx2lafw"], 3, "no device found"),
    ("fx2lafw denied=1", ["sigrok:fx2lafw"], 3, 'ATTR{idProduct}=="608c"'),
    ("ftdi-la denied=1", ["sigrok:ftdi-la"], 3, "no permission"),
    ("fx2lafw busy=1", ["sigrok:fx2lafw"], 3, "other program"),
    ("fx2lafw; fx2lafw", ["sigrok:fx2lafw"], 2, "conn="),
    ("ftdi-la", ["sigrok:ftdi-la", "--baud", "12M"], 2, "no sample rate serves 12 Mbps"),
    ("fx2lafw", ["sigrok:fx2lafw:samplerate=20M"], 2, "16 MS/s or 24 MS/s"),
    ("dslogic", ["sigrok:dreamsourcelab-dslogic:channels=0-7", "--rate", "100M"], 2, "keep fewer"),
])
def test_each_refusal_has_its_message(rig, devices, arguments, status, words):
    assert words in rig.on(devices, "stats", *arguments, status=status).stderr
    assert all(seen["handles"] == 0 for seen in rig.seen())


def test_what_devices_prints_can_be_pasted(rig, buses):
    bus = buses["fx2lafw"]
    attached = f"ft232h; fx2lafw denied=1; fx2lafw; {bus.device}"
    listing = rig.on(attached, "devices").stdout
    adapter, denied, _, tap = json.loads(rig.on(attached, "devices", "--json").stdout)["devices"]
    assert rig.seen()[0]["transactions"] == 0 and all(seen["starts"] == 0 for seen in rig.seen()[1:])
    assert "udev" in denied["problem"] and tap["problem"] is None
    assert all(text in listing for text in (adapter["station"], denied["problem"], tap["source"]))
    assert good(rig.summary(attached, tap["source"], "--duration", "20ms")[0]) >= 36
    assert "MKY44_v0" in rig.on(attached, "run", "--station", adapter["station"], "-c", "read CCR").stdout
    assert "No USB analyser" in rig.on("", "devices").stdout


def test_stats_reads_a_station_on_an_adapter(rig):
    stats, _ = rig.summary("ft232h", "--station", "ftdi", "-c", "join 60", "--duration", "300ms")
    members = {station["sa"] for station in stats["stations"] if station["member"]}
    assert {0, 60} < members
    assert rig.seen()[0]["violation"] == "" and rig.seen()[0]["outputs"] == 0
