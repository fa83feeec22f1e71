"""The scenarios of tests/cases, each with the counts and the verdict that it must get."""
import pytest
from conftest import SOURCE

CASES = SOURCE / "tests" / "cases"


def case(name):
    return f"sim:{CASES / name}.ini"


def causes(summary):
    return [(finding["kind"], finding["sa"]) for finding in summary["findings"]]


def addresses(summary):
    return [station["sa"] for station in summary["stations"]]


def assert_one_outage_of_all(summary, stations):
    outage, = [finding for finding in summary["findings"] if finding["kind"] == "intermittent"]
    assert (outage["sa"], outage["stations"], outage["count"]) == (None, stations, 1)
    assert addresses(summary) == stations and summary["gaps"] == 0 and summary["coverage"] > 0.99


def test_a_power_cycle_is_one_outage(cunetmon):
    summary = cunetmon.stats(case("power-cycle"), "--duration", "30s", "--members", "0-7")
    assert causes(summary) == [("intermittent", None)] and summary["missing"] == []
    assert_one_outage_of_all(summary, list(range(8)))


def test_a_long_burst_is_noise_and_one_outage(cunetmon):
    summary = cunetmon.stats(case("long-burst"), "--members", "0-11")
    assert causes(summary) == [("line", None), ("intermittent", None)]
    assert_one_outage_of_all(summary, list(range(12)))


def test_the_tap_counts_a_short_burst_as_the_chip_does(cunetmon):
    summary = cunetmon.stats(case("short-burst"), "--station", "sim", "-c", "join 11")
    assert (summary["lcare"], summary["mcare"]) == (summary["station"]["lcare"], summary["station"]["mcare"]) == (4, 2)


def test_mail_is_no_station(cunetmon):
    summary = cunetmon.stats(case("machine"), "--max-lcare", 0)
    assert (summary["verdict"], summary["findings"], summary["coverage"]) == ("No fault found.", [], 1)
    assert len(summary["stations"]) == 12


def test_a_power_cycle_does_not_hide_a_weak_transmitter(cunetmon):
    summary = cunetmon.stats(case("power-cycle-weak"), "--duration", "2s")
    assert causes(summary) == [("transmitter", 5), ("intermittent", None)]
    assert_one_outage_of_all(summary, [3, 4, 5, 6, 7, 8, 9, 20])


def test_a_restart_at_another_baud_rate(cunetmon):
    summary = cunetmon.stats(CASES / "baud-change.gz", "--rate", "48M")
    assert (summary["baud"], summary["packets"]["good"], summary["errors"]) == (6_000_000, 3199, 0)
    assert_one_outage_of_all(summary, list(range(8)))


def test_a_center_that_stops(cunetmon):
    summary = cunetmon.stats(case("hls-dies"), "--duration", "5s", "--members", "1-6", "--max-check1", 0, status=1)
    assert causes(summary) == [("missing", 0)] and "center has stopped" in summary["findings"][0]["cause"]


@pytest.mark.parametrize("name, duration, option, limit", [
    ("bad-station", "2s", ["--long-frame"], "--max-lcare"),
    ("hls-bad-satellite", "1s", ["--lf", 1], "--max-check1"),
])
def test_an_option_that_does_not_fit(cunetmon, name, duration, option, limit):
    summary = cunetmon.stats(case(name), "--duration", duration, *option, limit, 0, status=1)
    assert causes(summary) == [("coverage", None)] and summary["coverage"] < 0.5
    assert f"{option[0]} does not fit" in summary["findings"][0]["check"]


def test_the_rate_limit_covers_what_the_stations_lose(cunetmon):
    assert "the error rate at SA" in cunetmon.refusal("stats", case("lossy-joint"), "--max-error-rate", 1e-4, status=1)
    assert cunetmon.stats(case("lossy-joint"), "--max-error-rate", "0.3%")["errors"] == 0


def test_its_own_blocks_keep_no_station_a_member(cunetmon):
    summary = cunetmon.stats(case("deaf-wide-station"), "--members", "0,1,4-6")
    assert summary["missing"] == [4, 5, 6] and causes(summary) == [("receiver", 4)]
    assert [event["sa"] for event in cunetmon.events(case("deaf-wide-station"), "--event", "leave")] == [4, 5, 6]


def test_links_are_unknown_with_no_layout(cunetmon):
    assert cunetmon.stats(case("machine"), "--layout", "none")["links"] is None
