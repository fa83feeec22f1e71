"""The findings: planted causes on seeded sites, chance errors that blame nobody, and what is said of them."""
import importlib
import sys

import pytest
from conftest import PROGRAM, SOURCE, VECTORS

sys.path.insert(0, str(SOURCE / "tests" / "bench"))
diagnosis = importlib.import_module("diagnosis")

SITE = "length = 1500 cycles\n[network]\nfs = 7\n[station 0-7]\nvalues = counter\nrestart = 20 cycles\n"


@pytest.fixture(name="survey")
def survey_fixture(cunetmon, tmp_path):
    def survey(faults, *options):
        (tmp_path / "site.ini").write_text(SITE + faults)
        return cunetmon.stats(f"sim:{tmp_path / 'site.ini'}", *options)
    return survey


def causes(summary):
    return [(finding["kind"], finding["sa"]) for finding in summary["findings"]]


@pytest.mark.parametrize("layout", [True, False], ids=["layout", "no-layout"])
@pytest.mark.parametrize("cause", diagnosis.CAUSES)
def test_the_planted_cause_is_the_only_finding(cause, layout):
    for seed in (3, 4):
        trial = diagnosis.trial(PROGRAM, cause, seed, layout or cause in diagnosis.NEED_A_LAYOUT)
        assert (trial.alone if layout else trial.named) and not trial.slandered, trial.findings


@pytest.mark.parametrize("cause", diagnosis.HLS_CAUSES)
def test_the_planted_cause_is_the_only_finding_on_hls(cause):
    for seed in (3, 4, 5):
        trial = diagnosis.trial(PROGRAM, cause, seed, layout=seed != 5, hls=True)
        assert trial.alone and not trial.slandered, trial.findings


@pytest.mark.parametrize("name", ["clean", "one-lost-packet", "one-deaf-receiver", "tap-only-error"])
def test_one_error_blames_nobody(cunetmon, name):
    assert cunetmon.stats(VECTORS / f"{name}.sr")["findings"] == []


def test_several_causes_are_told_apart(survey):
    summary = survey("[weak]\nstation = 1\nprobability = 5%\n[flip]\nstation = 6\nprobability = 4%\n"
                     "[deaf]\nstation = 3\nprobability = 2%\n[noise]\nprobability = 0.3%\n"
                     "[glitch]\nwhere = tap\nprobability = 1%\n")
    assert sorted(causes(summary), key=str) == [("line", None), ("receiver", 3), ("tap", None),
                                                ("transmitter", 1), ("transmitter", 6)]


@pytest.mark.parametrize("period_ms, words", [(10, "50 Hz mains"), (8.333, "60 Hz mains"), (1.59, "Hz"), (31.8, "Hz")])
def test_a_period_is_measured_even_near_whole_cycles(survey, period_ms, words):
    (finding,) = survey(f"[noise]\nevery = {period_ms}ms\nfor = 90us\nfrom = 5ms\n")["findings"]
    assert finding["kind"] == "periodic" and words in finding["evidence"]
    assert finding["period"] == pytest.approx(period_ms / 1000, rel=0.01)


def test_a_segment_that_the_tap_hears_both_sides_of(survey):
    faults = "".join(f"[deaf]\nstation = {a}\nsenders = {b}\nfrom = 50ms\n"
                     for a, b in (("0-4", "5-7"), ("5-7", "0-4")))
    (finding,) = survey(faults)["findings"]
    assert (finding["kind"], finding["groups"]) == ("segment", [[0, 1, 2, 3, 4], [5, 6, 7]])


@pytest.mark.parametrize("chance", ["3%", "20%", "50%"])
def test_a_station_that_loses_both_ways_is_one_cause(survey, chance):
    (finding,) = survey("".join(f"[{fault}]\nstation = 3\nprobability = {chance}\n"
                                for fault in ("weak", "deaf")))["findings"]
    assert finding["kind"] == "segment" and [3] in finding["groups"] and "that is alone" in finding["check"]


def test_a_silent_network_meets_no_limit(cunetmon, tmp_path):
    (tmp_path / "site.ini").write_text(SITE + "[absent]\nstation = 0-7\nfrom = 50ms\n")
    result = cunetmon("stats", f"sim:{tmp_path / 'site.ini'}", "--max-mcare", "0", status=1)
    assert "the whole network fell silent 1 time" in result.stderr


def test_a_receiver_that_is_deaf_to_one_sender_or_to_all(survey):
    assert causes(survey("[deaf]\nstation = 2\nsenders = 5\nprobability = 10%\n")) == [("receiver", 2)]
    assert causes(survey("[deaf]\nstation = 2\nfrom = 50ms\n")) == [("receiver", 2)]


def test_a_resize_is_no_outage_and_a_dead_driver_no_duplicate(survey):
    assert causes(survey("[resize]\nstation = 0\nfs = 5\nat = 50ms\n[absent]\nstation = 6,7\nfrom = 51ms\n")) == []
    assert causes(survey("[noise]\nstation = 4\nfrom = 50ms\n")) == [("transmitter", 4)]


def test_what_could_not_be_judged_is_said(cunetmon, survey):
    assert not any("layout" in text for text in survey("")["unjudged"])
    assert any("receiver fault cannot be seen" in text for text in survey("", "--layout", "none")["unjudged"])
    alone = cunetmon.stats("--station", "sim", "--duration", "9s")
    assert causes(alone) == [("intermittent", 31)] and "Without a tap" in alone["unjudged"][0]


def test_the_overview_shows_the_findings(terminal):
    terminal.start(PROGRAM, "demo")
    terminal.wait_for("Overview")
    terminal.press("g", "3s", "Enter")
    terminal.wait_for(r"PAUSED.*^transmitter: The packets of SA 31-33")
    terminal.press("f")
    terminal.wait_for(r"Findings.*packets lost.*Check that station's driver")
