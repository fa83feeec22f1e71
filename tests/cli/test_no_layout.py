"""What timing alone gives: the grid, the station numbers, raw bits, and lost samples."""
import random

import pytest
from conftest import VECTORS

UNKNOWN = VECTORS / "unknown-layout.sr"
RATE = ["--rate", "48M"]


def simulate(cunetmon, folder, fs, stations, cycles, more="", long_frame=False):
    """Raw samples at 4 a pulse, and the number of them in a frame."""
    scenario = folder / "site.ini"
    scenario.write_text(f"length = {cycles} cycles\n[network]\nfs = {fs}\nlong-frame = {int(long_frame)}\n"
                        f"[line]\njitter = 5ns\n" + "".join(
                            f"[station {sa}]\nvalues = counter\ndelay = {sa * 37 % 400}ns\n" for sa in stations) + more)
    return cunetmon("sim", scenario, "-o", "-", binary=True).stdout, ((256 if long_frame else 151) + fs + 1) * 8


def some_stations(chance, fs):
    return sorted(chance.sample(range(fs + 1), chance.choice([2, max(2, fs // 3), fs + 1])))


def listed(stations):
    return ",".join(map(str, stations))


def test_it_says_what_timing_cannot_tell(cunetmon):
    done = cunetmon("stats", UNKNOWN, "--layout", "none")
    assert "guess" in done.stderr
    assert "GUESS" in done.stdout and "as seen from the tap" in done.stdout
    stats = cunetmon.stats(UNKNOWN, "--layout", "none")
    assert (stats["layout"], stats["numbering"], stats["care_from"], stats["mail"]) == (None, "guess", "tap", None)
    assert cunetmon.stats(UNKNOWN, "--layout", "none", "--members", "0,2,3,6,15")["numbering"] == "members"
    assert "learn" not in cunetmon("stats", UNKNOWN, "--layout", "none").stderr


def test_a_layout_that_was_asked_for_is_not_dropped(cunetmon):
    assert "none passes the layout" in cunetmon.refusal("stats", UNKNOWN, "--layout", "reference", status=1)


@pytest.mark.parametrize("seed", range(30))
def test_timing_gives_the_grid(cunetmon, tmp_path, seed):
    chance = random.Random(seed)
    fs, long_frame = chance.choice([1, 2, 63, chance.randint(3, 62)]), chance.random() < 0.5
    stations = some_stations(chance, fs)
    samples, frame = simulate(cunetmon, tmp_path, fs, stations, 8, long_frame=long_frame)
    samples = samples[chance.randrange(frame * (fs + 3)):]
    blind = cunetmon.stats("-", *RATE, "--layout", "none", "--members", listed(stations), stdin=samples)
    seeing = cunetmon.stats("-", *RATE, stdin=samples)
    assert (blind["fs"], blind["long_frame"], blind["lcare"]) == (fs, long_frame, 0)
    assert blind["packets"] == {**seeing["packets"], "crc": None}
    assert [station["sa"] for station in blind["stations"] if station["member"]] == stations


@pytest.mark.parametrize("bit, options", [(1, []), (5, ["--cyct", "5"]), (3, ["--channel", "0"])])
def test_cyct_numbers_the_frames(cunetmon, tmp_path, bit, options):
    stations = [3, 4, 9]
    samples, frame = simulate(cunetmon, tmp_path, 20, stations, 12)
    first = next(e["t"] for e in cunetmon.events("-", *RATE, stdin=samples))
    top = round(first * 48e6) - 3 * frame - 12
    marked = bytes(level | ((at - top) % (23 * frame) >= 8) << bit for at, level in enumerate(samples))[5000:]
    stats = cunetmon.stats("-", *RATE, "--layout", "none", *options, stdin=marked)
    assert stats["numbering"] == "cyct" and [station["sa"] for station in stats["stations"]] == stations
    assert cunetmon.stats("-", *RATE, "--layout", "none", stdin=samples)["numbering"] == "guess"


def test_a_wrong_cyct_channel_is_reported(cunetmon, tmp_path):
    samples, _ = simulate(cunetmon, tmp_path, 7, [2, 3], 6)
    done = cunetmon("stats", "-", *RATE, "--layout", "none", "--cyct", "2", stdin=samples)
    assert "--cyct is not used" in done.stderr


def test_changing_bits_are_marked(cunetmon, tmp_path):
    samples, _ = simulate(cunetmon, tmp_path, 3, [1], 20, "[station 0]\n[mail]\nstation = 0\nto = 1\ntext = hello\n")
    stats = cunetmon.stats("-", *RATE, "--layout", "none", "--members", "0,1", stdin=samples)
    fixed, counting, public = stats["raw_frames"]
    assert (fixed["sa"], counting["sa"], public["public"]) == (0, 1, 0) and stats["public_packets"] == [3, 0]
    assert fixed["bits"].startswith(f"{0x5556:016b}") and len(fixed["bits"]) == 130
    assert "1" not in fixed["changing"] and counting["changing"][46:110].count("1") == 5


@pytest.mark.parametrize("layout", ["reference", "none"])
@pytest.mark.parametrize("seed", range(25))
def test_lost_samples_are_one_gap_and_no_fault(cunetmon, tmp_path, layout, seed):
    chance = random.Random(seed)
    fs = chance.choice([3, 15, 63, chance.randint(1, 40)])
    stations = some_stations(chance, fs)
    samples, frame = simulate(cunetmon, tmp_path, fs, stations, 40)
    cycle = frame * (fs + 3)
    cuts = [chance.randrange(cycle * first, cycle * (first + 2)) for first in (28, chance.choice([5, 15, 22]))]
    for at in cuts:
        # Whole frames are the hard case. Whole cycles leave no trace, and emptying one frame passes for a leave.
        whole = seed % 3 == 0 and len(stations) > 2
        lost = chance.randrange(2, fs + 2) * frame if whole else chance.randrange(200, cycle - 200)
        samples = samples[:at] + samples[at + lost + chance.randrange(2) * cycle:]
    stats = cunetmon.stats("-", *RATE, "--layout", layout, "--members", listed(stations), stdin=samples)
    assert (stats["gaps"], stats["lcare"], stats["mcare"], stats["off_grid"]) == (2, 0, 0, 0)
    assert not any(stats["packets"][fault] for fault in ("rz", "format", "crc"))
    assert [station["sa"] for station in stats["stations"]] == stations


def test_a_leave_during_mail_is_no_gap(cunetmon, tmp_path):
    more = "[mail]\nstation = 3\nto = 2\nat = cycle 8\nbytes = 200\n[absent]\nstation = 0\nfrom = cycle 12\n"
    samples, _ = simulate(cunetmon, tmp_path, 5, range(6), 50, more)
    stats = cunetmon.stats("-", *RATE, "--layout", "none", "--members", "0-5", stdin=samples)
    assert (stats["gaps"], stats["lcare"], stats["mcare"], stats["missing"]) == (0, 3, 1, [0])


@pytest.mark.parametrize("old, new", [(63, 9), (9, 10), (12, 63), (30, 7)])
def test_a_resize_shows_in_the_timing(cunetmon, tmp_path, old, new):
    samples, _ = simulate(cunetmon, tmp_path, old, [0, 2, 7], 150, f"[resize]\nstation = 2\nat = cycle 9\nfs = {new}\n")
    options = ["-", *RATE, "--layout", "none", "--members", "0,2,7"]
    stats = cunetmon.stats(*options, stdin=samples)
    assert (stats["fs"], stats["gaps"], stats["lcare"], stats["packets"]["format"]) == (new, 0, 0, 0)
    assert [event["fs"] for event in cunetmon.events(*options, "--event", "resize", stdin=samples)] == [new]
