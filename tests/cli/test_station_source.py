"""A station as the source of stats, dump and learn, alone and beside a tap."""
import pytest

SITE = """[network]
fs = 15
[station 2]
data = 1f2e3d4c5b6a7988
[station 3,9]
values = random
"""


@pytest.fixture
def site(tmp_path):
    def write(more=""):
        (tmp_path / "site.ini").write_text(SITE + more)
        return f"sim:{tmp_path / 'site.ini'}"
    return write


def test_a_passive_chip_gives_data_and_no_counts(cunetmon, site):
    stats = cunetmon.stats("--station", site(), "--duration", "300ms")
    assert [(station["sa"], station["member"]) for station in stats["stations"]] == [(2, True), (3, True), (9, True)]
    assert stats["stations"][0]["data"] == "1f2e3d4c5b6a7988" and stats["baud"] == 12_000_000
    assert (stats["station"]["phase"], stats["station"]["joined"]) == ("monitor", False)
    assert stats["lcare"] is stats["packets"]["good"] is stats["stations"][0]["lcare"] is stats["mail"] is None
    assert "unknown" in cunetmon("stats", "--station", site(), "--duration", "300ms").stdout


def test_a_passive_chip_never_shows_on_the_tap(cunetmon, site):
    stats = cunetmon.stats(site(), "--station", "sim", "--duration", "300ms")
    assert [station["sa"] for station in stats["stations"]] == [2, 3, 9]
    assert (stats["calls"], stats["off_grid"], stats["gaps"]) == (0, 0, 0) and stats["station"]["polls"] >= 5


def test_a_joined_chip_counts_past_255_as_the_tap_does(cunetmon, site):
    noisy = site("[flip]\nstation = 3\nprobability = 10%\nfrom = 1s\nuntil = 3s\n")
    stats = cunetmon.stats(noisy, "--station", "sim", "-c", "join 5", "--duration", "3.5s")
    [own] = [station for station in stats["stations"] if station["sa"] == 5]
    assert own["lcare"] == stats["station"]["lcare"] > 255 and stats["station"]["joined"]
    assert cunetmon.stats("--station", noisy, "-c", "join 5", "--duration", "3.5s")["lcare"] > 255


def test_events_from_a_station_alone(cunetmon, site):
    events = cunetmon.events("--station", site("[absent]\nstation = 9\nfrom = 1s\n"), "--duration", "1.5s",
                             "-c", "join 5", "-c", 'mail send 2 "hello"')
    assert [event["sa"] for event in events if event["event"] == "leave"] == [9]
    assert [(e["src"], e["dst"], e["result"]) for e in events if e["event"] == "mail"] == [(5, 2, "ok")]
    assert [event["sa"] for event in events if event["event"] == "mcare"] == [5]


def test_a_station_numbers_the_frames_and_gives_the_data(cunetmon, site):
    stats = cunetmon.stats(site(), "--station", "sim", "--layout", "none", "--duration", "300ms")
    assert stats["numbering"] == "station" and [station["sa"] for station in stats["stations"]] == [2, 3, 9]
    assert stats["stations"][0]["data"] == "1f2e3d4c5b6a7988"


def test_learn_takes_known_data_from_a_station(cunetmon, site, tmp_path):
    done = cunetmon("learn", site(), "--station", "sim", "--duration", "300ms", "-o", tmp_path / "a.layout")
    assert "known data" in done.stdout
    stats = cunetmon.stats(site(), "--layout", tmp_path / "a.layout", "--duration", "20ms")
    assert stats["stations"][0]["data"] == "1f2e3d4c5b6a7988"


def test_a_refused_command_stops_the_run(cunetmon, site):
    assert "in use" in cunetmon.refusal("stats", "--station", site(), "-c", "join 2", status=1)
    assert "jion" in cunetmon.refusal("stats", "--station", site(), "-c", "jion 2")
    assert "add --station" in cunetmon.refusal("stats", site(), "-c", "join 5")


def test_a_chip_that_hears_nothing(cunetmon, site):
    silent = site("[absent]\nstation = 2,3,9\n")
    assert "no traffic" in cunetmon.refusal("stats", "--station", silent, "--duration", "300ms", status=1)


def test_an_lcare_between_two_polls_has_unknown_peers(cunetmon):
    events = cunetmon.events("--station", "sim", "-c", "join 60", "--duration", "1s", "--event", "lcare")
    peers = [event["peers"] for event in events]
    assert None in peers and [] not in peers
