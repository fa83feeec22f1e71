"""A verdict has to be earned: traffic that was not understood, a faulty analyser, and stops of the whole network."""
import csv
import json
import random

import pytest
from conftest import SOURCE
from encoder import Line

CUNET = "[network]\nfs = 7\n[station 0-7]\nvalues = counter\n"
HLS = "bus = hls\n[network]\nfs = 6\n[satellite 1-6]\nvalues = counter\n"
LIMITS = {"cunet": ["--max-lcare", "--max-mcare", "--max-error-rate"],
          "hls": ["--max-check1", "--max-check2", "--max-error-rate"]}


@pytest.fixture(name="site")
def site_fixture(tmp_path):
    def site(text):
        (tmp_path / "site.ini").write_text(text)
        return f"sim:{tmp_path / 'site.ini'}"
    return site


@pytest.fixture(name="samples")
def samples_fixture(cunetmon, site):
    def samples(text, duration):
        """Raw, at 48 MS/s."""
        scenario = site(text).removeprefix("sim:")
        return cunetmon("sim", scenario, "--rate", "48M", "--duration", duration, "-o", "-", binary=True).stdout
    return samples


def causes(summary):
    return [(finding["kind"], finding["sa"]) for finding in summary["findings"]]


@pytest.mark.parametrize("layout", ["reference", "none"])
@pytest.mark.parametrize("text", [CUNET, HLS], ids=["cunet", "hls"])
def test_damage_that_is_placed_is_covered(cunetmon, site, text, layout):
    summary = cunetmon.stats(site(text + "[noise]\nprobability = 15%\n"), "--duration", "30ms", "--layout", layout)
    assert summary["coverage"] > 0.99 and causes(summary) == [("line", None)]


@pytest.mark.parametrize("text, bus, options, blamed", [
    (CUNET, "cunet", ["--fs", 9], "--fs"),
    (CUNET, "cunet", ["--long-frame"], "--long-frame"),
    (CUNET, "cunet", ["--layout", SOURCE / "tests" / "cases" / "plain.layout"], "--layout"),
    (CUNET, "hls", [], "--bus cunet"),
    (HLS, "cunet", [], "--bus hls"),
    (HLS, "hls", ["--lf", 2], "--lf"),
    (HLS, "hls", ["--duplex", "full"], "--duplex"),
], ids=lambda value: value if value in ("cunet", "hls") else "")
def test_a_wrong_option_is_named_and_fails_every_limit(cunetmon, samples, text, bus, options, blamed):
    capture = samples(text, "20ms")
    command = ["-", "--rate", "48M", "--bus", bus, "--members", "1-9", *options]
    for limit in LIMITS[bus]:
        summary = cunetmon.stats(*command, limit, 1, stdin=capture, status=1)
        assert causes(summary) == [("coverage", None)] and blamed in summary["findings"][0]["check"]
    assert cunetmon("stats", *command, stdin=capture, status=None).stdout.startswith("Warning      Much of the traffic")


@pytest.mark.parametrize("network, members, option", [
    ("fs = 31", "1,14,20,22", ["--long-frame"]),
    ("fs = 15\nlong-frame = yes", "5,14", ["--long-frame=no"]),
    ("fs = 63", "19,38,60,62", ["--long-frame"]),
    ("fs = 11", "0,2,4,5,7,10", ["--fs", 31]),
])
def test_a_wrong_option_that_fits_by_chance(cunetmon, site, network, members, option):
    layout = SOURCE / "tests" / "cases" / "other.layout"
    scenario = site(f"[network]\n{network}\nlayout = {layout}\n[station {members}]\nvalues = counter\n")
    summary = cunetmon.stats(scenario, "--duration", "400ms", "--members", members, *option, "--layout", "none",
                             "--max-lcare", 0, status=1)
    assert causes(summary) == [("coverage", None)] and "does not fit" in summary["findings"][0]["check"]


def test_right_options_do_not_hide_a_wrong_address(cunetmon, site):
    summary = cunetmon.stats(site("[network]\nfs = 15\n[station 0-4,9]\n"), "--duration", "100ms", "--layout", "none",
                             "--members", "0-4,7", "--fs", 15, "--long-frame=no")
    assert causes(summary) == [("missing", 7), ("unexpected", 9)]


def test_one_station_off_the_grid_is_not_missing(cunetmon):
    line = Line(4, fs=31, packets=32 * 60)
    edges = []
    for number, burst in enumerate(line.bursts()):
        if number % 32 != 21:
            edges += [edge + (line.frame / 2 if number % 32 == 20 else 0) for edge in burst]
    summary = cunetmon.stats("-", "--rate", line.rate, "--members", "0-20,22-31", "--max-lcare", 0,
                             stdin=line.samples(edges), status=1)
    assert causes(summary) == [("coverage", None)] and summary["coverage"] == pytest.approx(30 / 31, abs=0.002)


def test_calls_before_the_network_starts_are_understood(cunetmon, site):
    text = "[network]\nstart = cold\n[station 0-1]\n[absent]\nstation = 1\nuntil = 1s\n"
    summary = cunetmon.stats(site(text), "--duration", "1.3s", "--layout", "none")
    assert summary["coverage"] > 0.97 and summary["findings"] == []


def test_every_report_has_the_coverage(cunetmon, site, tmp_path):
    files = {kind: tmp_path / f"site.{kind}" for kind in ("csv", "prometheus", "html")}
    done = cunetmon("stats", site(CUNET), "--duration", "20ms", *(f"--{kind}={path}" for kind, path in files.items()))
    assert "Coverage   100% " in done.stdout and "100% (the share of packet-like" in files["html"].read_text()
    assert {row["coverage"] for row in csv.DictReader(files["csv"].read_text().splitlines())} == {"1"}
    assert 'cunetmon_coverage_ratio{line="site.prometheus"} 1\n' in files["prometheus"].read_text()
    assert cunetmon.stats("--station", site(CUNET), "--duration", "200ms")["coverage"] is None


def test_an_analyser_that_spoils_each_block(cunetmon, tmp_path):
    capture = SOURCE / "tests" / "files" / "analyser-junk-unknown-layout.sr"
    summary = cunetmon.stats(capture, "--max-error-rate", 1, "--record", tmp_path / "junk.pcapng", status=1)
    assert causes(summary) == [("tap", None)] and "every 2048 samples" in summary["findings"][0]["evidence"]
    assert cunetmon.stats(tmp_path / "junk.pcapng")["findings"] == summary["findings"]


def spoil(capture, seed, channels):
    """Junk on these channels, at even or at random times."""
    draw = random.Random(seed)
    spoilt = bytearray(capture)
    block = draw.choice([4096, 16384, 24576])
    at = draw.randrange(block)
    while at + 32 < len(spoilt):
        for sample in range(at, at + draw.choice([8, 16, 32])):
            spoilt[sample] ^= draw.getrandbits(8) & channels
        at += block if seed % 2 == 0 else 32 + round(draw.expovariate(1 / block))
    return bytes(spoilt)


@pytest.mark.parametrize("layout", ["reference", "none"])
@pytest.mark.parametrize("bus, text", [("cunet", CUNET), ("hls", HLS)], ids=["cunet", "hls"])
@pytest.mark.parametrize("seed", range(4))
def test_junk_on_all_channels_is_the_taps_alone(cunetmon, samples, tmp_path, seed, bus, text, layout):
    path = tmp_path / "junk.bin"
    path.write_bytes(spoil(samples(text, "60ms"), seed, 0xFF))
    options = ["--rate", "48M", "--bus", bus, "--layout", layout]
    summary = cunetmon.stats(path, *options)
    assert causes(summary) == [("tap", None)]
    assert cunetmon.stats("-", *options, stdin=path.read_bytes())["findings"] == summary["findings"]


@pytest.mark.parametrize("seed", range(4))
def test_junk_on_other_channels_does_not_excuse_the_site(cunetmon, samples, seed):
    capture = spoil(samples(CUNET + "[noise]\nstation = 3\nprobability = 20%\n", "60ms"), seed, 0xFC)
    summary = cunetmon.stats("-", "--rate", "48M", "--layout", "none", "--members", "0-7", stdin=capture)
    assert causes(summary) == [("transmitter", 3)]


@pytest.mark.parametrize("seed", range(6))
def test_supplies_that_fall_apart_in_time_are_one_stop(cunetmon, site, seed):
    draw = random.Random(seed)
    stations = sorted(draw.sample(range(24), draw.randint(3, 10)))
    text = "[network]\nfs = 63\n" + "".join(
        f"[station {sa}]\nrestart = 10ms\n[absent]\nstation = {sa}\nfrom = {draw.randint(200, 230)}ms\n"
        f"until = {draw.randint(500, 520)}ms\n" for sa in stations)
    done = cunetmon("stats", site(text), "--json", "--duration", "1s", "--max-mcare", 99, status=1)
    finding, = json.loads(done.stdout)["findings"]
    assert (finding["kind"], finding["stations"], finding["count"]) == ("intermittent", stations, 1)
    assert "the whole network fell silent 1 time" in done.stderr


def test_a_network_that_stays_off(cunetmon, site):
    summary = cunetmon.stats(site(CUNET + "[absent]\nstation = 0-7\nfrom = 50ms\n"), "--duration", "500ms")
    assert causes(summary) == [("missing", None)] and summary["findings"][0]["stations"] == list(range(8))


def test_a_station_that_does_not_return_from_a_stop(cunetmon, site):
    text = CUNET + "[absent]\nstation = 0-6\nfrom = 50ms\nuntil = 150ms\n[absent]\nstation = 7\nfrom = 50ms\n"
    assert causes(cunetmon.stats(site(text), "--duration", "600ms")) == [("intermittent", None), ("missing", 7)]


@pytest.mark.parametrize("limit", LIMITS["hls"])
@pytest.mark.parametrize("layout", ["reference", "none"])
def test_a_center_that_stops_for_a_time(cunetmon, samples, layout, limit):
    scans = samples(HLS, "10ms")
    summary = cunetmon.stats("-", "--rate", "48M", "--bus", "hls", "--layout", layout, limit, 1,
                             stdin=scans + bytes(4_800_000) + scans, status=1)
    assert causes(summary) == [("intermittent", 0)] and summary["findings"][0]["count"] == 1


@pytest.mark.parametrize("commands", [[], ["-c", "join 30", "--max-lcare", 99]], ids=["listening", "joined"])
def test_a_chip_alone_sees_one_stop(cunetmon, site, commands):
    text = "[network]\nfs = 63\n[station 3-9]\n[absent]\nstation = 3-9\nfrom = 300ms\nuntil = 700ms\n"
    summary = cunetmon.stats("--station", site(text), "--duration", "1.5s", *commands, status=int(bool(commands)))
    finding, = summary["findings"]
    assert (finding["kind"], finding["stations"], finding["count"]) == ("intermittent", list(range(3, 10)), 1)
    assert "whole network" in finding["cause"]


def test_a_chip_that_leaves_is_no_stop(cunetmon, site):
    commands = ["-c", "sleep 200ms; join 30; sleep 200ms; leave"]
    summary = cunetmon.stats("--station", site("[network]\nfs = 63\n[station 3-9]\n"), "--duration", "1s", *commands)
    assert [finding for finding in summary["findings"] if 3 in finding["stations"]] == []


def test_an_mky36_alone_sees_its_scan_stop(cunetmon, site):
    summary = cunetmon.stats("--station", site(HLS + "[center]\nscan = continuous\nreset = 200ms\n"), "--bus", "hls",
                             "--duration", "1s", "--max-check1", 0, status=1)
    assert causes(summary) == [("missing", 0)]


@pytest.mark.parametrize("source", [[], ["--bus", "hls", "--station"]], ids=["tap", "chip"])
@pytest.mark.parametrize("pause", ["30ms", "100ms", "1s"])
def test_pauses_between_single_scans_are_no_stops(cunetmon, site, pause, source):
    scenario = site(HLS + f"[center]\nscan = single\npause = {pause}\n")
    assert cunetmon.stats(*source, scenario, "--duration", "4.5s", "--max-check1", 0)["findings"] == []


def test_the_screen_says_what_was_not_understood(cunetmon, site, terminal):
    terminal.start(cunetmon.path, "watch", site(HLS), "--lf", "2", "--duration", "50ms")
    terminal.wait_for("The monitor understood")
    terminal.press("f")
    terminal.wait_for("site is not judged.*Coverage .*--lf does not fit")
