"""After a change of baud rate, decoding goes on at the new one with nothing lost or invented."""
import itertools
import os
import random
import re

import pytest
from conftest import SOURCE
from test_errors_only import assert_same_summary
from test_pipes import from_file, in_pieces

SEEDS = range(int(os.environ.get("CUNETMON_SEEDS", 1)))
PAIRS = list(itertools.permutations([12, 6, 3], 2))
KINDS = ["cunet", "half", "full"]
TURNS = 40  # cycles or scans at each rate
FAULT_EVENTS = {"cunet": "error,gap,stray,resize,lcare,mcare", "hls": "error,gap,stray,resize,check1,check2"}


class Site:
    """A random healthy site, in a layout that the program is not given unless it is the reference."""

    def __init__(self, kind, seed, line=None):
        dice = self.dice = random.Random(f"{kind} {seed}")
        self.bus = "cunet" if kind == "cunet" else "hls"
        self.fs = dice.choice([3, 7, 15, 31])
        self.members = sorted(dice.sample(range(self.fs + 1), dice.randint(2, self.fs)) if kind == "cunet"
                              else range(1, self.fs + 1))
        listed = ",".join(map(str, self.members))
        self.options = ["--bus", self.bus, "--members", listed]
        self.network = f"fs = {self.fs}\n" + ("" if kind == "cunet" else f"duplex = {kind}\n")
        if dice.random() < 0.5:
            self.network += f"layout = {SOURCE / 'data' / 'examples' / f'other-{self.bus}.layout'}\n"
        self.rate = dice.choice(["48M", "50M", "100M"])
        if line is None:
            own = random.Random(f"receiver {kind} {seed}")
            line = own.choice(["", *(f"receiver = {receiver}\ntail = {own.randint(1000, 2000)}ns\n"
                                     for receiver in ("unbiased", "fail-safe", "noisy"))])
        self.rest = (f"[line]\nrate = {self.rate}\njitter = {dice.randint(0, 3)}ns\n"
                     f"ppm = {dice.randint(-99, 99)}\n{line}"
                     f"[{'station' if kind == 'cunet' else 'satellite'} {listed}]\n"
                     f"values = {dice.choice(['fixed', 'counter', 'random'])}\n")

    def scenario(self, path, rates, more=""):
        unit = "cycle" if self.bus == "cunet" else "scan"
        changes = "".join(f"[change]\nat = {unit} {TURNS * i}\nbaud = {rate}M\n" for i, rate in enumerate(rates) if i)
        path.write_text(f"bus = {self.bus}\nlength = {TURNS * len(rates)} {unit}s\n[network]\nbaud = {rates[0]}M\n"
                        f"{self.network}{self.rest}{changes}{more}")
        return f"sim:{path}"

    def samples(self, cunetmon, folder, rates):
        self.scenario(folder / "part.ini", rates)
        cunetmon("sim", folder / "part.ini", "-o", folder / "part.bin")
        return (folder / "part.bin").read_bytes()


def changes_in(stderr):
    found = re.findall(r"baud rate changes from (\d+) Mbps to (\d+) Mbps", stderr)
    return [(int(old), int(new)) for old, new in found]


def assert_followed(cunetmon, site, rates, *source):
    """Returns the summary."""
    done = cunetmon("dump", *source, *site.options, "--event", FAULT_EVENTS[site.bus])
    assert (done.stdout, changes_in(done.stderr)) == ("", list(zip(rates, rates[1:])))
    summary = cunetmon.stats(*source, *site.options)
    stations = summary["stations" if site.bus == "cunet" else "satellites"]
    assert (summary["baud"], summary["fs"], summary["gaps"]) == (rates[-1] * 1_000_000, site.fs, 0)
    assert [station["sa"] for station in stations] == site.members
    assert all(station["errors"] == 0 and station["turns"] >= (TURNS - 2) * len(rates) for station in stations)
    return summary


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("rates", PAIRS, ids=str)
@pytest.mark.parametrize("kind", KINDS)
def test_each_rate_to_each_other(cunetmon, tmp_path, kind, rates, seed):
    site = Site(kind, (rates, seed))
    assert assert_followed(cunetmon, site, rates, site.scenario(tmp_path / "site.ini", rates))["findings"] == []


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("pause_ms", [0, 0.3, 2, 10, 120])
@pytest.mark.parametrize("kind", KINDS)
def test_a_restart_at_another_rate(cunetmon, tmp_path, kind, pause_ms, seed):
    site = Site(kind, (pause_ms, seed))
    rates = site.dice.choice(PAIRS)
    before, after = (site.samples(cunetmon, tmp_path, [rate]) for rate in rates)
    (tmp_path / "line.bin").write_bytes(before + after[:1] * int(pause_ms * 1000 * int(site.rate[:-1])) + after)
    summary = assert_followed(cunetmon, site, rates, tmp_path / "line.bin", "--rate", site.rate)
    assert len(summary["findings"]) <= (pause_ms > 0)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", KINDS)
def test_threads_and_pipes_change_nothing(cunetmon, tmp_path, kind, seed):
    site = Site(kind, seed, "spikes = 200us\n")
    rates = [12, 3, 6, 12, 6, 3, 12]
    samples = site.samples(cunetmon, tmp_path, rates)
    for command in ["dump"], ["stats", "--json"]:
        arguments = [*command, "-", "--rate", site.rate, *site.options]
        whole = from_file(cunetmon, tmp_path, [*arguments, "--threads", "1"], samples)
        assert changes_in(whole[2]) == list(zip(rates, rates[1:]))
        assert from_file(cunetmon, tmp_path, [*arguments, "--threads", "2"], samples) == whole
        cuts = sorted(site.dice.sample(range(1, len(samples)), 500))
        assert in_pieces(cunetmon, tmp_path, arguments, samples, cuts) == whole


@pytest.mark.parametrize("kind", KINDS)
def test_recordings_and_their_waveforms_have_the_change(cunetmon, tmp_path, kind):
    site, rates = Site(kind, "recording", ""), [6, 12, 3]
    source = site.scenario(tmp_path / "site.ini", rates)
    first = assert_followed(cunetmon, site, rates, source)
    cunetmon("record", source, *site.options, "-o", tmp_path / "ring.pcapng", "--max-size", "2M", "--files", "100")
    (tmp_path / "all.pcapng").write_bytes(b"".join(path.read_bytes() for path in sorted(tmp_path.glob("ring-*"))))
    replay = assert_followed(cunetmon, site, rates, tmp_path / "all.pcapng")
    assert {**replay, "source": None, "started": None} == {**first, "source": None, "started": None}
    cunetmon("export", tmp_path / "all.pcapng", "-o", tmp_path / "all.vcd")
    assert_followed(cunetmon, site, rates, tmp_path / "all.vcd")
    assert assert_same_summary(cunetmon, tmp_path, [source], *site.options, "--layout", "none")[1] < 0.9


@pytest.mark.parametrize("rates", [(12, 3), (3, 12)], ids=str)
def test_the_line_need_not_be_silent_between_packets(cunetmon, tmp_path, rates):
    site = Site("cunet", rates)
    before, after = (site.samples(cunetmon, tmp_path, [rate]) for rate in rates)
    noise = b"".join(bytes([after[0] ^ i % 2]) * site.dice.randint(1, 40) for i in range(100_000))
    (tmp_path / "line.bin").write_bytes(before + noise + after)
    done = cunetmon("dump", tmp_path / "line.bin", "--rate", site.rate, *site.options, "--event", "packet")
    assert changes_in(done.stderr) == [rates]
    assert done.stdout.count("\n") >= (2 * TURNS - 2) * len(site.members)


@pytest.mark.parametrize("rates", [(12, 6), (3, 12)], ids=str)
def test_responses_may_begin_with_the_right_rate(cunetmon, tmp_path, rates):
    site = Site("full", rates)
    absent = f"[absent]\nsatellite = 1-{site.fs}\nuntil = scan {TURNS}\n"
    summary = cunetmon.stats(site.scenario(tmp_path / "site.ini", rates, absent), *site.options)
    assert summary["baud"] == rates[1] * 1_000_000 and summary["check1"] == site.fs
    assert summary["packets"]["good"] >= (3 * TURNS - 1) * site.fs


def test_another_bus_at_another_rate_is_left_alone(cunetmon, tmp_path):
    site = Site("half", "two")
    own, other = site.samples(cunetmon, tmp_path, [12, 12]), site.samples(cunetmon, tmp_path, [6])
    both = bytes(one & 1 | (two & 1) << 1 for one, two in zip(own, other))
    summary = cunetmon.stats("-", "--rate", site.rate, "--channel", "0", *site.options, stdin=both)
    assert (summary["baud"], summary["duplex"], summary["check1"], summary["off_grid"]) == (12_000_000, "half", 0, 0)


@pytest.mark.parametrize("line", ["toggle = 100ns", "toggle = 400ns", "receiver = noisy"])
@pytest.mark.parametrize("rate", [12, 3])
def test_noise_is_no_change(cunetmon, tmp_path, rate, line):
    site = Site("cunet", rate, "")
    before = site.samples(cunetmon, tmp_path, [rate])
    site.rest = site.rest.replace("[station", f"{line}\n[noise]\nprobability = 0.9\n[station")
    (tmp_path / "line.bin").write_bytes(before + site.samples(cunetmon, tmp_path, [rate]))
    assert "baud rate" not in cunetmon("stats", tmp_path / "line.bin", "--rate", site.rate).stderr


def test_a_rate_too_fast_for_the_analyser_is_named(cunetmon, tmp_path):
    site = Site("cunet", "slow")
    samples = site.samples(cunetmon, tmp_path, [3, 12])[::{"48M": 3, "50M": 3, "100M": 6}[site.rate]]
    rate = {"48M": "16M"}.get(site.rate, "16666667")
    assert "changed to 12 Mbps, and the sample rate is too low" in cunetmon("stats", "-", "--rate", rate,
                                                                            stdin=samples).stderr
