"""HLS on the wire, from an encoder that has the published timing and none of the product's code."""
import math
import os
import random
from dataclasses import dataclass, field

import pytest
from conftest import VECTORS
from encoder import REFERENCE_START


def packet(direction, sa, command, dreq, data):
    bits = f"{direction}{sa:06b}{command:04b}{dreq}{data:016b}"
    crc = 0xFFF
    for bit in bits:
        crc = (crc << 1 & 0xFFF) ^ (0x80F if (crc >> 11) != (bit == "1") else 0)
    return REFERENCE_START + (bits + f"{crc:012b}").translate({48: "10", 49: "01"})


@dataclass
class Line:
    """Keeps the counts that the center would."""

    dice: random.Random
    full: bool = False
    lf: int = 0
    fs: int = 7
    idle: int = 0
    channels: tuple = (0, 1)
    absent: frozenset = frozenset()
    now: float = 50
    bursts: list = field(default_factory=list)
    truth: dict = field(default_factory=dict)

    def __post_init__(self):
        self.frame = (182 if self.full else 354) if self.lf == 0 else (184 if self.full else 328) + 144 * self.lf
        self.delays = [self.dice.uniform(0, 20 + 100 * self.lf) for _ in range(64)]

    def spoil(self, pulses):
        at = self.dice.randrange(34, 96)
        return self.dice.choice([pulses[:at] + "111" + pulses[at + 3:], pulses[:at]])

    def scan(self, fate=lambda sa: "good", pause=0):
        """A fate is good, silent, or a spoilt command or response."""
        for sa in range(1, self.fs + 1):
            truth = self.truth.setdefault(sa, {"sa": sa, "nonresponse": 0, "check1": 0, "check2": 0})
            outcome = "silent" if sa in self.absent else fate(sa)
            command, out, answer = self.dice.choice([0, 0, 3, 7]), self.dice.getrandbits(16), self.dice.getrandbits(16)
            sent, reply = packet(0, sa, command, 0, out), packet(1, sa, command, 0, answer)
            self.bursts.append((0, self.now, self.spoil(sent) if outcome == "command" else sent))
            if outcome in ("good", "response"):
                self.bursts.append((self.full, self.now + 144 + self.delays[sa],
                                    reply if outcome == "good" else self.spoil(reply)))
            if outcome != "command":
                truth["do"] = f"{out:04x}"
            if outcome == "good":
                truth[f"c{command}" if command else "di"] = f"{answer:04x}"
            run = 0 if outcome == "good" else truth["nonresponse"] + 1
            truth.update(nonresponse=min(run, 7), check1=truth["check1"] + (run == 1),
                         check2=truth["check2"] + (run == 3))
            self.now += self.frame
        self.now += pause

    def samples(self, per_pulse=4.003):
        lanes = [bytearray(math.ceil((self.now + 400) * per_pulse)) for _ in range(2)]
        for lane, start, pulses in self.bursts:
            edges = [round((start + index) * per_pulse) for index in range(len(pulses) + 1)]
            for pulse, begin, end in zip(pulses, edges, edges[1:]):
                lanes[lane][begin:end] = bytes([(int(pulse) ^ self.idle) << self.channels[lane]]) * (end - begin)
        rest = bytes([0xFF * self.idle]) * len(lanes[0])
        number = int.from_bytes(lanes[0], "big") ^ int.from_bytes(lanes[1], "big") ^ int.from_bytes(rest, "big")
        return number.to_bytes(len(rest), "big")


def stats(cunetmon, samples, *options):
    return cunetmon.stats("-", "--rate", "48M", "--bus", "hls", *options, stdin=samples)


def assert_counts(summary, line, layout=True):
    for found in summary["satellites"]:
        truth = line.truth[found["sa"]]
        keys = truth if layout else ("sa", "nonresponse", "check1", "check2")
        assert {key: found[key] for key in keys} == {key: truth[key] for key in keys}
    assert summary["check1"] == sum(truth["check1"] for truth in line.truth.values())


@pytest.mark.parametrize("layout", ["reference", "none"])
@pytest.mark.parametrize("seed", range(int(os.environ.get("CUNETMON_HLS_SEEDS", 16))))
def test_random_lines(cunetmon, seed, layout):
    dice = random.Random(seed)
    fs = dice.choice([2, 3, 4, 7, 16, 31, 63])
    line = Line(dice, full=seed % 2 == 1, lf=dice.choice([0, 0, 0, 1, 2, 7]), fs=fs, idle=dice.randrange(2),
                channels=tuple(dice.sample(range(8), 2)),
                absent=frozenset(dice.sample(range(1, fs + 1), dice.choice([0, 0, fs // 2]))))
    pauses = dice.choice([[0], [0], [144 if line.full else 8], [500, 1234, 4000], [0, 0, 0, 2000]])
    scans = max(200 // fs, 6)
    for number in range(scans):
        faults = ["good"] * 12 + ["silent", "command", "response"] * (1 < number < scans - 1)
        line.scan(lambda sa, faults=faults: dice.choice(faults), dice.choice(pauses))
    summary = stats(cunetmon, line.samples(), "--layout", layout)
    assert (summary["fs"], summary["lf"], summary["duplex"], summary["gaps"], summary["scans"]) == (
        fs, line.lf, "full" if line.full else "half", 0, scans)
    assert_counts(summary, line, layout == "reference")


@pytest.mark.parametrize("layout", ["reference", "none"])
@pytest.mark.parametrize("full", [False, True])
def test_lost_samples_are_a_gap_and_no_nonresponse(cunetmon, full, layout):
    line = Line(random.Random(1), full=full)
    for _ in range(90):
        line.scan()
    samples = line.samples()
    for cut, lost in ((len(samples) // 2 + 150, 2000), (len(samples) // 2 + 700, 3333), (len(samples) // 2, 4400)):
        summary = stats(cunetmon, samples[:cut] + samples[cut + lost:], "--layout", layout)
        assert (summary["gaps"], summary["check1"], summary["fs"], summary["resizes"]) == (1, 0, 7, 0)


@pytest.mark.parametrize("layout", ["reference", "none"])
def test_fs_changes_between_scans(cunetmon, layout):
    line = Line(random.Random(2))
    for line.fs in [5] * 30 + [9] * 5 + [3] * 5:
        line.scan()
    events = cunetmon.events("-", "--rate", "48M", "--bus", "hls", "--layout", layout, stdin=line.samples())
    assert [event["fs"] for event in events if event["event"] == "resize"] == [9, 3]
    assert not [event for event in events if event["event"] in ("gap", "check1", "error")]


@pytest.mark.parametrize("lf", [0, 3])
def test_responses_that_begin_late_find_their_channel(cunetmon, lf):
    line = Line(random.Random(3), full=True, lf=lf, fs=4, channels=(2, 5))
    for number in range(240):
        line.scan(lambda sa, number=number: "good" if number > 200 and sa == 2 else "silent")
    summary = stats(cunetmon, line.samples())
    assert (summary["duplex"], summary["lf"], summary["response_channel"]) == ("full", lf, "D5")
    assert_counts(summary, line)


def test_single_scans_of_one_satellite(cunetmon):
    line = Line(random.Random(4), fs=1)
    for _ in range(20):
        line.scan(pause=line.dice.uniform(2000, 5000))
    summary = stats(cunetmon, line.samples())
    assert (summary["fs"], summary["lf"], summary["scans"]) == (1, None, 20)
    assert_counts(summary, line)


@pytest.mark.parametrize("fate, causes", [
    (lambda dice, sa, scan: "good", []),
    (lambda dice, sa, scan: "response" if sa == 3 and dice.random() < 0.2 else "good", [("transmitter", 3)]),
    (lambda dice, sa, scan: "silent" if sa == 5 and dice.random() < 0.2 else "good", [("receiver", 5)]),
    (lambda dice, sa, scan: "command" if dice.random() < 0.05 else "good", [("transmitter", 0)]),
    (lambda dice, sa, scan: dice.choice(["command", "response"]) if dice.random() < 0.05 else "good", [("line", None)]),
    (lambda dice, sa, scan: "silent" if sa == 2 and 50 < scan < 70 else "good", [("intermittent", 2)]),
    (lambda dice, sa, scan: "silent" if sa > 3 and scan > 80 else "good", [("segment", None)]),
])
def test_findings(cunetmon, fate, causes):
    line = Line(random.Random(5), absent=frozenset([7]))
    for scan in range(150):
        line.scan(lambda sa, scan=scan: fate(line.dice, sa, scan))
    summary = stats(cunetmon, line.samples())
    assert [(finding["kind"], finding["sa"]) for finding in summary["findings"]] == causes
    assert (summary["verdict"] == "No fault found.") == (not causes)


def test_the_wrong_bus_is_named(cunetmon):
    assert "use --bus hls" in cunetmon.refusal("stats", VECTORS / "hls-half-duplex.sr", status=1)
    assert "use --bus hls" in cunetmon.refusal("stats", VECTORS / "hls-full-duplex.sr", status=1)
    assert "use --bus cunet" in cunetmon.refusal("stats", VECTORS / "clean.sr", "--bus", "hls", status=1)
