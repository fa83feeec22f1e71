"""A poor capture is not a poor site: coarse sampling, ringing, chatter and noise."""
import json
import os
import random
import re

import pytest
from encoder import REFERENCE_START, Line

PACKETS = int(os.environ.get("CUNETMON_COARSE_PACKETS", 1024))
RATES = [2, 2.0001, 2.01, 2.05, 25 / 12, 2.1, 2.2, 7 / 3, 2.5, 8 / 3, 3, 3.3, 3.5]
BROKEN_STARTS = ["1110001010011001", "10101010101011110000", "0001110110"]


def stats(cunetmon, line, samples, layout):
    found = cunetmon.stats("-", "--rate", line.rate, "--layout", layout, stdin=samples)
    assert (found["channel"], found["baud"]) == ("D0", line.baud)
    return found


def errors(found):
    return sum(found["packets"][kind] or 0 for kind in ("rz", "format", "crc")) + found["off_grid"]


def assert_decodes(cunetmon, tmp_path, line):
    samples = line.capture()
    own = tmp_path / "own.layout"
    own.write_text(f"[layout]\nstart = {line.start}\n[fields]\nunknown1 = 4\nsa = 6\nunknown2 = 20\ndata = 64\n"
                   "status = fs+1\ncrc = 16\n[crc]\npolynomial = 0x8005\ninitial = 0xFFFF\n")
    for layout in ("reference" if line.start == REFERENCE_START else own, "none"):
        good = stats(cunetmon, line, samples, layout)["packets"]["good"]
        print(f"decoded {good} of {line.packets}")
        assert good >= 0.999 * line.packets, line


def random_line(rate, seed, **options):
    pick = random.Random(seed).choice
    return Line(rate, baud=pick([12, 12, 6, 3]) * 10**6, fs=pick([1, 3, 7, 31, 63]), idle=pick([0, 1]),
                inverted=pick([False, True]), ppm=pick([0, 3, -20, 100, -300, 1000, -1000]), duty=pick([0, 4, -8]),
                delay=pick([0, 300]), phase=pick([0, 0.05, 0.5]), seed=seed, packets=PACKETS, **options)


@pytest.mark.parametrize("broken_start", [False, True])
@pytest.mark.parametrize("index", range(len(RATES)))
def test_every_rate_from_two_samples(cunetmon, tmp_path, index, broken_start):
    start = BROKEN_STARTS[index % 3] if broken_start else REFERENCE_START
    assert_decodes(cunetmon, tmp_path, random_line(RATES[index], 2 * index + broken_start, start=start))


@pytest.mark.parametrize("ppm, duty", [(0, 0), (0, 4), (2, 0), (-5, -8), (100, 0), (1000, 0), (-1000, 4)])
def test_edges_on_the_sample_instants(cunetmon, tmp_path, ppm, duty):
    assert_decodes(cunetmon, tmp_path, Line(2, ppm=ppm, duty=duty, idle=int(duty > 0), packets=PACKETS))


@pytest.mark.parametrize("rate, ppm", [("24M", 0), ("24M", 3), ("24M", -1000), ("25M", 50), ("30M", 0), ("40M", 1000)])
def test_the_simulator_at_coarse_rates(cunetmon, tmp_path, rate, ppm):
    scenario = tmp_path / "plant.ini"
    scenario.write_text(f"length = 200 cycles\n[network]\nfs = 7\n[line]\nrate = {rate}\njitter = 5ns\nppm = {ppm}\n"
                        "[station 0-7]\nvalues = random\n[station 3]\ndelay = 130ns\nduty = 4ns\n")
    cunetmon("sim", scenario, "-o", tmp_path / "plant.sr")
    for layout in ("reference", "none"):
        found = cunetmon.stats(tmp_path / "plant.sr", "--layout", layout)
        assert found["packets"]["good"] >= 1590 and errors(found) <= 1


@pytest.mark.parametrize("rate, ppm", [(2, 0), (2, 300), (25 / 12, 0), (2.5, -100), (3.3, 0)])
def test_real_errors_still_count(cunetmon, rate, ppm):
    def spoil(number, pulses):
        at = 60 + number // 10 * 2
        if number % 20 == 13:
            return pulses[:at] + pulses[at + 1] + pulses[at] + pulses[at + 2:]
        return pulses[:at] + pulses[at] * 2 + pulses[at + 2:] if number % 20 == 18 else pulses

    line = Line(rate, ppm=ppm, packets=800)
    samples = line.capture(spoil=spoil)
    assert stats(cunetmon, line, samples, "reference")["packets"] == {"good": 720, "rz": 40, "format": 0, "crc": 40}
    assert stats(cunetmon, line, samples, "none")["packets"] == {"good": 760, "rz": 40, "format": 0, "crc": None}


@pytest.mark.parametrize("longest_ns", [5, 12, 20])
@pytest.mark.parametrize("megasamples", [100, 200, 500, 1000, 12000])
def test_ringing(cunetmon, megasamples, longest_ns):
    line = Line(megasamples / 12, packets=32, idle=longest_ns % 2)
    samples = line.samples(edge for burst in line.bursts() for edge in line.ring(burst, longest_ns))
    found = stats(cunetmon, line, samples, "reference")
    assert (found["packets"]["good"], errors(found)) == (32, 0)
    assert found["glitches"] > 32 or longest_ns * megasamples <= 1000  # too brief to be sampled twice


@pytest.mark.parametrize("mean_gap", [30, 5, 1.5])
@pytest.mark.parametrize("megasamples, clearance", [(24, 10), (48, 4), (48, 1), (48, 0.5), (100, 2), (500, 0.5)])
def test_chatter(cunetmon, megasamples, clearance, mean_gap):
    line = Line(megasamples / 12, packets=80, idle=int(mean_gap) % 2, ppm=100)
    edges = list(line.chatter(line.bursts(), mean_gap, 1 / 3, clearance))
    for layout in ("reference", "none"):
        found = stats(cunetmon, line, line.samples(edges), layout)
        assert (found["packets"]["good"], errors(found)) == (80, 0)
        assert found["chatter"] > 160


@pytest.mark.parametrize("mean_samples", [1, 2, 4, 10, 100, 10000])
@pytest.mark.parametrize("shape", ["even", "bursts", "spikes"])
def test_noise_is_no_bus(cunetmon, shape, mean_samples):
    draw = random.Random(mean_samples)
    samples = bytearray()
    while len(samples) < 400_000:
        for _ in range(100):
            high = 1 if shape == "spikes" else 1 + int(draw.expovariate(1 / mean_samples))
            samples += b"\1" * high + bytes(1 + int(draw.expovariate(1 / mean_samples)))
        samples += bytes(300 if shape == "bursts" else 0)
    found = cunetmon.stats("-", "--rate", "48M", stdin=bytes(samples), status=1)
    assert not found["packets"]["good"] and not found["stations"]


@pytest.mark.parametrize("remnant", [100, 200, 400, 800])
def test_noise_is_no_bus_wherever_it_ends(cunetmon, remnant):
    """A channel is judged on 28,000 edges at a time, so the last judgement has only the remnant."""
    draw = random.Random(remnant)
    samples = b"".join(b"\1" + bytes(draw.randint(1, 3)) for _ in range((28_000 + remnant) // 2))
    assert "no traffic was found" in cunetmon.refusal("stats", "-", "--rate", "48M", stdin=samples, status=1)


@pytest.mark.parametrize("fs", [1, 2, 3, 4, 7, 15])
def test_packets_that_never_change_do_not_pass_for_a_clock(cunetmon, tmp_path, fs):
    (tmp_path / "idle.ini").write_text(f"length = 300 cycles\n[network]\nfs = {fs}\n[station 0-1]\n")
    assert cunetmon.stats(f"sim:{tmp_path / 'idle.ini'}")["packets"]["good"] == 600


def test_what_came_before_the_bus_was_found_is_told(cunetmon):
    line = Line(4, packets=64)
    noise = bytes(random.Random(1).choices([0, 1], k=200_000))
    assert cunetmon("stats", "-", "--rate", line.rate, stdin=line.capture()).stderr == ""
    done = cunetmon("stats", "-", "--json", "--rate", line.rate, stdin=noise + line.capture())
    edges = [tick for tick in range(1, len(noise)) if noise[tick] != noise[tick - 1]]
    skipped = int(re.search(r"The (\d+) edges on D0 before that could not be read", done.stderr)[1])
    assert f"decoding starts at {edges[skipped - 1] / line.rate * 1000:.3f} ms" in done.stderr
    assert json.loads(done.stdout)["packets"]["good"] == 64
