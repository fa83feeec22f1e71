"""`stats --html`: the page agrees with the JSON, stands alone, and keeps users' text as text."""
import os
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from conftest import VECTORS

SITE = "length = 800 cycles\n[network]\nfs = 7\n[station 0-5]\nvalues = counter\nrestart = 20 cycles\n"
FAULTS = "[flip]\nstation = 2\nprobability = 5%\n[deaf]\nstation = 4\nprobability = 2%\n"
NAME = "<script>alert(1)</script> & '搬送' %s"


@pytest.fixture(name="report")
def report_fixture(cunetmon, tmp_path):
    def report(*arguments, faults=None):
        """The page, which must be well formed, and the JSON of the same run."""
        if faults is not None:
            (tmp_path / "site.ini").write_text(SITE + faults)
            arguments += (f"sim:{tmp_path / 'site.ini'}",)
        summary = cunetmon.stats("--html", tmp_path / "page.html", *arguments)
        page = ElementTree.parse(tmp_path / "page.html").getroot()
        assert not any(e.tag == "script" or {"src", "href"} & set(e.attrib) for e in page.iter())
        assert not re.search(r"url\(|@import|\b(nan|inf)\b", (tmp_path / "page.html").read_text(encoding="utf-8"))
        return page, summary
    return report


def part(page, name):
    return page.find(f".//*[@id='{name}']")


def words(element):
    return "".join(element.itertext())


def rows(section):
    titles = [" ".join(title.itertext()) for title in section.iter("th")]
    return [dict(zip(titles, map(words, row), strict=True)) for row in section.findall(".//tbody/tr")]


def test_the_page_agrees_with_the_json(report):
    page, summary = report(faults=FAULTS)
    assert summary["verdict"] in words(part(page, "verdict")) and len(summary["findings"]) == 2
    for article, finding in zip(page.iter("article"), summary["findings"], strict=True):
        assert all(finding[key] in words(article) for key in ("kind", "cause", "evidence", "check"))
    assert [words(item) for item in part(page, "unjudged").iter("li")] == summary["unjudged"]
    for row, signal, station in zip(rows(part(page, "stations")), rows(part(page, "signal"))[1:], summary["stations"],
                                    strict=True):
        assert [int(row[title].replace(",", "")) for title in ("SA", "Packets", "Errors", "LCARE")] == [
            station[key] for key in ("sa", "turns", "errors", "lcare")]
        assert float(row["At most"].rstrip("%")) / 100 == pytest.approx(station["error_rate_high"], 0.05)
        assert float(signal["Margin ns"]) == pytest.approx(station["margin_ns"], abs=0.1)
    assert [words(row[0]) for row in page.findall(".//tr[@class='blamed']")] == ["2", "4"]
    assert "not the vendor's" in words(part(page, "conditions"))


def test_the_heat_map_has_senders_across_and_receivers_down(report):
    page, summary = report(faults=FAULTS)
    texts = list(part(page, "links").iter("text"))

    def label(cell, style, axis):
        labels = [text for text in texts if text.get("class") == style]
        return int(min(labels, key=lambda text: abs(float(text.get(axis)) - float(cell.get(axis)))).text)
    cells = [text for text in texts if text.get("class") in ("middle dark", "middle light")]
    assert cells and {(label(cell, "middle", "x"), label(cell, "end", "y"), int(cell.text)) for cell in cells} == {
        (link["sender"], link["receiver"], link["lost"]) for link in summary["links"]}


def test_errors_stand_at_their_time(report):
    page, summary = report(faults="[noise]\nfrom = 150ms\nuntil = 150.4ms\n")
    chart = part(page, "trend").find(".//svg")
    ticks = {text.text: float(text.get("x")) for text in chart.iter("text")}
    bars = [float(bar.get("x")) for bar in chart.findall("rect[@class='bad']")]
    times = [0.1 * (x - ticks["0 ms"]) / (ticks["100 ms"] - ticks["0 ms"]) for x in bars]
    assert times and times == pytest.approx([span["t"] for span in summary["over_time"] if span["bad"]], abs=0.001)


@pytest.mark.parametrize("duty, red", [(0, False), (38, True)])
def test_pulses_beyond_a_limit_are_red(report, duty, red):
    page, _ = report(faults=f"[line]\nrate = 240M\n[station 6]\nduty = {duty}ns\njitter = 2ns\n")
    figures = {words(figure[0]).split(" margin")[0]: figure for figure in part(page, "pulses").iter("figure")}
    assert (figures["SA 6"].find(".//rect[@class='bad']") is not None) == red
    assert figures["SA 0"].find(".//rect[@class='bad']") is None


def test_what_a_source_cannot_know_is_not_shown_as_zero(report):
    page, _ = report("--layout", "none", "--members", "0-6", faults=FAULTS)
    assert "Unknown" in words(part(page, "links")) and "CRC" in words(part(page, "unjudged"))
    assert rows(part(page, "stations"))[6]["Error rate"] == "?"
    page, _ = report("--station", "sim", "--duration", "200ms")
    assert all("Unknown" in words(part(page, name)) for name in ("trend", "pulses"))
    assert part(page, "signal") is None and "Lost at the tapunknown" in words(page)


def test_a_raw_line_has_its_signal_and_no_verdict(report):
    page, _ = report("--bus", "raw", VECTORS / "clean.sr")
    assert part(page, "verdict") is None and len(rows(part(page, "signal"))) == 1


def test_names_stay_text(report, tmp_path):
    (tmp_path / "site.map").write_text(f'format = 1\n[station 2]\nname = "{NAME}"\n', encoding="utf-8")
    page, _ = report("--map", tmp_path / "site.map", faults=FAULTS)
    assert rows(part(page, "stations"))[2]["Name"] == NAME
    assert NAME in words(part(page, "findings")) and NAME in words(part(page, "pulses"))
    path = tmp_path / os.fsdecode(b'<i>"\xff\x1b\xe2\x80\xae&amp;.sr')
    shutil.copy(VECTORS / "clean.sr", path)
    page, _ = report(path)
    assert words(page.find(".//title")).endswith(r'<i>"\xff\x1b\xe2\x80\xae&amp;.sr')


@pytest.mark.skipif(shutil.which("chromium") is None, reason="chromium is not installed")
def test_a_browser_prints_it(report, tmp_path):
    report(faults=FAULTS)
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []  # it does not start as root otherwise
    subprocess.run(["chromium", "--headless", *as_root, "--disable-background-networking",
                    f"--user-data-dir={tmp_path / 'profile'}", f"--print-to-pdf={tmp_path / 'page.pdf'}",
                    (tmp_path / "page.html").as_uri()], capture_output=True, timeout=120, check=True)
    assert 2 <= len(re.findall(rb"/Type /Page\b", (tmp_path / "page.pdf").read_bytes())) <= 4
