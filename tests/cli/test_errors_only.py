"""A recording that keeps only errors gives its source's summary."""
import math
import os
import random
import sys

import pytest
from conftest import SOURCE

sys.path.insert(0, str(SOURCE / "tests" / "bench"))
from diagnosis import CAUSES, CYCLES, HLS_CAUSES, HlsSite, Site  # noqa: E402

CASES = SOURCE / "tests" / "cases"
SEEDS = range(int(os.environ.get("CUNETMON_SEEDS", 1)))
# What tells the two apart, and what is taken from the latest packets or from their data.
OWN_KEYS = {"source", "started", "errors_only", "changing"}
# Measurements, and by how much they may differ. An HLS skip measures its first command in place of its last.
SLACK = {"delay_ns": 30, "cycle_us": 0.1, "clock_ppm": 50, "clock_error_ppm": 20, "duty_ns": 1, "jitter_ns": 3,
         "tail_ns": 1, "high_share": 0.001, "pulses": 100}


def differences(one, other, path=""):
    if isinstance(one, dict) and isinstance(other, dict):
        return [line for key in sorted((one.keys() | other.keys()) - OWN_KEYS)
                for line in differences(one.get(key), other.get(key), f"{path}.{key}")]
    if isinstance(one, list) and isinstance(other, list) and len(one) == len(other):
        return [line for i, pair in enumerate(zip(one, other)) for line in differences(*pair, f"{path}.{i}")]
    if (isinstance(one, float) and isinstance(other, float)) or (path.endswith(".pulses") and one and other):
        if math.isclose(one, other, rel_tol=1e-4, abs_tol=SLACK.get(path.rpartition(".")[2], 0)):
            return []
    return [] if one == other else [f"{path}: {one} in the source, {other} in the replay"]


def assert_same_summary(cunetmon, folder, source, *options):
    """Returns the summary, and the share of the good packets that were kept."""
    path = folder / "errors.pcapng"
    first = cunetmon.stats(*source, "--record", path, "--keep", "errors", *options)
    replay = cunetmon.stats(path, *options)
    assert replay["errors_only"]
    # The good packets of a skip are spread over its time by whole cycles.
    for one, other in zip(first.get("over_time") or [], replay.get("over_time") or []):
        assert abs(one.pop("good") - other.pop("good")) <= 4 * (first["fs"] + 3)
        # A gap is charted when it is decided, which in a replay can be after a skip. The totals must agree.
        del one["gaps"], other["gaps"]
    found = differences(first, replay)
    assert not found, "\n".join(found[:12])
    return first, len(cunetmon.events(path, "--event", "packet", *options)) / first["packets"]["good"]


def plant_power_cycles(site):
    site.add("absent", station=",".join(map(str, site.chips)), from_=site.later(), every="250 cycles",
             for_=f"{site.dice.choice([2, 5, 9, 20, 100])} cycles")


def plant_noise_bursts(site):
    site.add("noise", probability=1, from_=site.later(), every="250 cycles", for_=f"{site.dice.randint(1, 40)} cycles")


def plant_mail(site):
    station, to = site.dice.sample(sorted(site.chips), 2)
    site.add("mail", station=station, to=to, text="hello", at="cycle 30", every=f"{site.dice.randint(15, 90)} cycles")
    site.add("ping", station=to, to=station, at=site.later())


def plant_dropouts(site):
    site.add("absent", satellite=site.culprit(), from_="scan 100", every="250 scans",
             **{"for": f"{site.dice.randint(1, 100)} scans"})


FAULTS = {**{f"cunet {name}": (Site, plant) for name, plant in CAUSES.items()},
          **{f"hls {name}": (HlsSite, plant) for name, plant in HLS_CAUSES.items()},
          "cunet power cycles": (Site, plant_power_cycles), "cunet noise bursts": (Site, plant_noise_bursts),
          "cunet mail": (Site, plant_mail), "hls dropouts": (HlsSite, plant_dropouts)}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("layout", [True, False], ids=["layout", "none"])
@pytest.mark.parametrize("fault", FAULTS)
def test_every_fault_replays_as_it_was(cunetmon, tmp_path, fault, layout, seed):
    kind, plant = FAULTS[fault]
    site = kind(random.Random(f"{fault} {layout} {seed}"), CYCLES, with_layout=layout)
    site.build(seed)
    plant(site)
    # A fault that never pauses would leave nothing to skip.
    if site.text.rstrip().splitlines()[-1].startswith("probability") and "clean" not in fault:
        site.text += "every = 300 cycles\nfor = 100 cycles\n".replace("cycles", "cycles" if kind is Site else "scans")
    _, kept = assert_same_summary(cunetmon, tmp_path, [f"sim:{site.write(tmp_path)}"], *site.options,
                                  "--layout", tmp_path / "site.layout" if layout else "none")
    is_quiet = fault.endswith(("clean", "missing")) or (fault.endswith(("break", "mail")) and layout)
    # A limit: the tail behind a stop pattern's long run can be a burst of its own, and then no cycle is left out.
    assert kept < 0.5 or not is_quiet or "stop =" in site.text


def test_a_silent_station_s_signal_is_not_counted_twice(cunetmon, tmp_path):
    site = Site(random.Random("cunet duplicate ['--layout', 'none'] 2"), CYCLES)
    site.build(2)
    CAUSES["duplicate"](site)
    assert_same_summary(cunetmon, tmp_path, [f"sim:{site.write(tmp_path)}"], "--layout", "none")


def test_power_cycles_are_outages(cunetmon, tmp_path):
    first, kept = assert_same_summary(cunetmon, tmp_path, [f"sim:{CASES / 'power-cycles.ini'}", "--duration", "2s"])
    assert (first["lcare"], first["mcare"], first["gaps"]) == (0, 0, 0) and kept < 0.3
    assert [(finding["kind"], finding["sa"]) for finding in first["findings"]] == [("intermittent", None)]


@pytest.mark.parametrize("demo, counters", [("sim:demo", "lcare,mcare"), ("sim:demo-hls", "check1,check2")])
def test_events_keep_their_times(cunetmon, tmp_path, demo, counters):
    events = ["--event", f"error,join,leave,resize,gap,stray,{counters}",
              "--map", SOURCE / "captures" / f"{demo[4:]}.map"]
    cunetmon("record", demo, "--duration", "1s", "--keep", "errors", "-o", tmp_path / "errors.pcapng")
    first = cunetmon.events(demo, "--duration", "1s", *events)
    replay = cunetmon.events(tmp_path / "errors.pcapng", *events)
    assert [event.pop("t") for event in replay] == pytest.approx([event.pop("t") for event in first], abs=1e-7)
    assert len(first) > 10 and replay == first


@pytest.mark.parametrize("source", [["--station", "sim"], ["sim:demo", "--station", "sim"],
                                    ["--station", "sim:demo-hls"]])
def test_a_station_s_counts_are_kept(cunetmon, tmp_path, source):
    commands, name = ([], "demo-hls") if "sim:demo-hls" in source else (["-c", "join 60"], "demo")
    names = ["--map", SOURCE / "captures" / f"{name}.map"]
    first = cunetmon.stats(*source, *commands, *names, "--duration", "3s", "--record", tmp_path / "e.pcapng",
                           "--keep", "errors")
    replay = cunetmon.stats(tmp_path / "e.pcapng", *names)
    assert first["station"]["polls"] > 20
    assert not differences({**first, "over_time": None}, {**replay, "over_time": None})


@pytest.fixture(name="quiet", scope="module")
def quiet_fixture(cunetmon, tmp_path_factory):
    """A site with a lost packet at 1 s, 13 s and 25 s: the folder of its recording, and its summary."""
    folder = tmp_path_factory.mktemp("quiet")
    (folder / "site.ini").write_text("length = 26s\n[network]\nfs = 7\nbaud = 3M\n[line]\nrate = 12M\n[station 1,2,5]\n"
                                     "[noise]\nstation = 2\nprobability = 1\nfrom = 1s\nevery = 12s\nfor = 1060us\n")
    first, _ = assert_same_summary(cunetmon, folder, [f"sim:{folder / 'site.ini'}"])
    assert first["lcare"] == 3
    return folder, first


def test_a_quiet_site_takes_little_room_and_has_its_own_error_rate(cunetmon, quiet):
    path = quiet[0] / "errors.pcapng"
    assert path.stat().st_size < 50_000
    assert not cunetmon("stats", path, "--max-error-rate", "1e-3").stderr
    assert "the error rate is" in cunetmon.refusal("stats", path, "--max-error-rate", "1e-5", status=1)


def test_a_replay_may_end_within_a_skip(cunetmon, quiet):
    first, replay = (cunetmon.stats(source, "--duration", "5s")
                     for source in (f"sim:{quiet[0] / 'site.ini'}", quiet[0] / "errors.pcapng"))
    assert replay["packets"]["good"] == pytest.approx(first["packets"]["good"], abs=6)
    assert (replay["lcare"], replay["findings"]) == (1, first["findings"])
    assert all(station["member"] for station in replay["stations"])


@pytest.mark.parametrize("keep", ["all", "errors"])
def test_it_can_be_recorded_again(cunetmon, quiet, tmp_path, keep):
    cunetmon("record", quiet[0] / "errors.pcapng", "--keep", keep, "-o", tmp_path / "again.pcapng")
    again = cunetmon.stats(tmp_path / "again.pcapng")
    assert again["errors_only"] and not differences(cunetmon.stats(quiet[0] / "errors.pcapng"), again)


def test_a_later_layout_gets_the_counts_but_cannot_vouch_for_them(cunetmon, quiet, tmp_path):
    path = tmp_path / "blind.pcapng"
    cunetmon("record", f"sim:{quiet[0] / 'site.ini'}", "--layout", "none", "--keep", "errors", "-o", path)
    replay = cunetmon.stats(path)
    assert (replay["packets"], replay["lcare"]) == (quiet[1]["packets"], 3)
    message = cunetmon.refusal("stats", path, "--max-error-rate", "1e-3", status=1)
    assert "not tested with this layout" in message and "cannot be judged" in message


@pytest.mark.parametrize("site", ["[network]\nfs = 7\n[station 1,2,5]\n",
                                  "bus = hls\n[network]\nfs = 3\n[satellite 1-3]\n",
                                  "bus = hls\n[network]\nfs = 3\nduplex = full\n[satellite 1-3]\n"])
def test_each_file_of_a_ring_opens_alone(cunetmon, tmp_path, site):
    (tmp_path / "site.ini").write_text(f"length = 500ms\n{site}[glitch]\nprobability = 0.002\nfrom = 10ms\n")
    first = cunetmon.stats(f"sim:{tmp_path / 'site.ini'}", "--record", tmp_path / "ring.pcapng", "--keep", "errors",
                           "--max-size", "2M", "--files", "100")
    files = sorted(tmp_path.glob("ring-*"))
    whole = cunetmon.stats("-", stdin=b"".join(path.read_bytes() for path in files))
    assert len(files) > 2 and not differences({**first, "over_time": None}, {**whole, "over_time": None})
    parts = [cunetmon.stats(path) for path in files[:-1]]
    # A file may begin with a response whose command is in the file before.
    assert all(part["gaps"] == 0 and part["off_grid"] <= ("duplex = full" in site) for part in parts)
    assert sum(part["packets"]["rz"] for part in parts) <= first["packets"]["rz"]
    assert sum(part["packets"]["good"] for part in parts) > first["packets"]["good"] / 2


def test_version_1_opens_with_unknown_rates(cunetmon):
    path = SOURCE / "tests" / "stored" / "recording-1-errors.pcapng.gz"
    replay = cunetmon.stats(path)
    assert (replay["lcare"], [station["sa"] for station in replay["stations"]], replay["gaps"]) == (2, [1, 2, 5], 0)
    assert "cannot be judged" in cunetmon.refusal("stats", path, "--max-error-rate", "1", status=1)
