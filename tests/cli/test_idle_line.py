"""What the line does between packets is measured, and is no fault."""
import re

import pytest
from conftest import PROGRAM, VECTORS

SITES = {"cunet": "[network]\nfs = 5\n[station 0-5]\nvalues = random\n",
         "hls": "[network]\nbus = hls\nfs = 5\n[satellite 1-5]\n"}
NOISY = VECTORS / "cable-noisy-24M.sr"


@pytest.fixture(name="site", params=SITES)
def site_fixture(request, tmp_path):
    def source(line):
        (tmp_path / "site.ini").write_text(f"length = 30ms\n{SITES[request.param]}[line]\n{line}\n")
        return [f"sim:{tmp_path / 'site.ini'}", "--bus", request.param]
    return source


def measured(cunetmon, *source):
    """The figures, and their line in the text summary."""
    summary = cunetmon.stats(*source)
    assert (summary["findings"], summary["errors"]) == ([], 0)
    lines = re.findall(r"^Idle line +(.*)$", cunetmon("stats", *source).stdout, re.MULTILINE)
    return summary["idle_line"], "".join(lines)


@pytest.mark.parametrize("level, share", [("low", 0), ("high", 1)])
def test_a_line_that_rests_needs_no_words(cunetmon, site, level, share):
    assert measured(cunetmon, *site(f"idle = {level}")) == (
        {"level": level, "high_share": share, "toggles": False, "spikes_per_s": 0, "tail_ns": 0, "lead_ns": 0}, "")


def test_a_varying_level_is_no_lead_in(cunetmon, site):
    figures, text = measured(cunetmon, *site("idle = random"))
    assert text == "varying" and figures["high_share"] == pytest.approx(0.5, abs=0.06) and figures["lead_ns"] == 0


@pytest.mark.parametrize("tail_ns", [2000, 4000])
def test_a_tail_is_no_lead_in_of_the_next_packet(cunetmon, site, tail_ns):
    figures, text = measured(cunetmon, *site(f"receiver = unbiased\ntail = {tail_ns}ns"))
    assert 0.6 * tail_ns < figures["tail_ns"] <= tail_ns and not figures["lead_ns"]
    assert re.fullmatch(r"varying, tail [\d.]+ us", text)


@pytest.mark.parametrize("line, lead_ns, words", [("lead = 500ns\nidle = high", 500, "high, lead-in 500 ns"),
                                                  ("lead = 1us\nlead-level = high", 1000, "low, lead-in 1 us")])
def test_an_early_driver(cunetmon, site, line, lead_ns, words):
    figures, text = measured(cunetmon, *site(line))
    assert (figures["lead_ns"], figures["tail_ns"], text) == (pytest.approx(lead_ns), 0, words)
    assert measured(cunetmon, *site(line), "--layout", "none")[0]["lead_ns"] is None


def test_spikes(cunetmon, site):
    figures, text = measured(cunetmon, *site("spikes = 100us"))
    assert 500 < figures["spikes_per_s"] < 10_000 and re.fullmatch(r"low, \d+ spikes/s", text)


def test_toggling_hides_the_rest(cunetmon, site):
    figures, text = measured(cunetmon, *site("toggle = 300ns"))
    assert figures["toggles"] and text == "varying, toggles all the time"
    assert figures["tail_ns"] is figures["lead_ns"] is figures["spikes_per_s"] is None


@pytest.mark.parametrize("receiver, level", [("unbiased", "varying"), ("fail-safe", "high"), ("noisy", "low")])
def test_the_cable_from_a_circuit_simulation(cunetmon, receiver, level):
    figures, text = measured(cunetmon, VECTORS / f"cable-{receiver}-24M.sr")
    assert figures["level"] == level and 100 < figures["tail_ns"] < 2000 and "lead-in" not in text


def test_a_station_alone_cannot_know(cunetmon):
    assert cunetmon.stats("--station", "sim", "--duration", "100ms")["idle_line"] is None


def test_the_page_and_the_screens(cunetmon, terminal, tmp_path):
    text = measured(cunetmon, NOISY)[1]
    cunetmon("stats", NOISY, "--html", tmp_path / "page.html")
    assert "tail" in text and text in (tmp_path / "page.html").read_text()
    terminal.start(PROGRAM, NOISY)
    screen = terminal.wait_for(r"members 6 +bad 0 +good 1200.*No fault found")
    assert re.findall(r"^ (\d) .* yes .* 200 +0 +0 ", screen, re.MULTILINE) == list("012345")
    terminal.press("6")
    terminal.wait_for(re.escape(f"Idle line: {text}"))
