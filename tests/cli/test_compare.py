"""`compare`: its test against exact arithmetic, how often chance fools it, and the files that it takes."""
import json
import math
import random

import pytest
from conftest import VECTORS

SITE = "length = 1500 cycles\n[network]\nfs = 7\n[station 0-7]\nvalues = counter\nrestart = 20 cycles\n"


def summary(errors, turns=100000, **more):
    """With a station for each of `errors`."""
    return {"bus": "cunet", "duration": 10.0, "baud": 12000000, "fs": 7, "layout": "reference", "findings": [],
            "packets": {"crc": 0}, "turns": turns * len(errors), "errors": sum(errors),
            "stations": [{"sa": sa, "turns": turns, "errors": n} for sa, n in enumerate(errors)], **more}


@pytest.fixture(name="compare")
def compare_fixture(cunetmon, tmp_path):
    def compare(before, after, text=False):
        paths = [tmp_path / "before.json", tmp_path / "after.json"]
        for path, content in zip(paths, (before, after)):
            path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
        return cunetmon("compare", *paths).stdout if text else json.loads(cunetmon("compare", "--json", *paths).stdout)
    return compare


@pytest.fixture(name="survey")
def survey_fixture(cunetmon, tmp_path):
    def survey(faults, *options, seed=1):
        (tmp_path / "site.ini").write_text(f"seed = {seed}\n{SITE}{faults}")
        return cunetmon.stats(f"sim:{tmp_path / 'site.ini'}", *options)
    return survey


def tail(hits, trials, chance):
    return sum(math.comb(trials, k) * chance**k * (1 - chance)**(trials - k) for k in range(hits, trials + 1))


def test_p_and_the_bounds_are_exact(compare):
    rng = random.Random(1)
    for _ in range(25):
        before, after, turns = rng.randint(1, 80), rng.randint(1, 80), rng.choice([10**4, 10**5, 10**6, 10**7])
        test = compare(summary([before]), summary([after], turns))["errors"]
        both, share = before + after, turns / (turns + 100000)
        assert test["p"] == pytest.approx(min(1, 2 * tail(after, both, share), 2 * tail(before, both, 1 - share)))
        assert test["ratio"] == pytest.approx(after / turns / (before / 100000))
        low, high = (test[key] * turns / 100000 for key in ("ratio_low", "ratio_high"))
        assert tail(after, both, low / (1 + low)) == pytest.approx(0.025, rel=1e-4)
        assert tail(before, both, 1 / (1 + high)) == pytest.approx(0.025, rel=1e-4)


@pytest.mark.parametrize("before, after, turns, verdict", [
    (40, 0, 100000, "better"), (0, 40, 100000, "worse"), (3, 0, 100000, "not enough data"),
    (40, 0, 1000, "not enough data"), (0, 0, 100000, "no errors"), (500, 5000, 1000000, "same")])
def test_the_verdict_allows_for_what_was_observed(compare, before, after, turns, verdict):
    assert compare(summary([before]), summary([after], turns))["verdict"] == verdict


def test_care_counts_are_tested_for_the_time_outside_gaps(compare):
    before = summary([0], lcare=60, mcare=0)
    assert compare(before, summary([0], lcare=60, mcare=0, duration=100))["lcare"]["ratio"] == pytest.approx(0.1)
    gappy = summary([0], lcare=60, mcare=0, duration=100, gaps=4, cycles=10000, cycle_us=1000)
    assert compare(before, gappy)["verdict"] == "same"


def test_chance_among_many_stations_seldom_gives_a_verdict(compare):
    rng = random.Random(2)

    def site():
        return summary([sum(rng.random() < 0.02 for _ in range(1000)) for _ in range(32)], 1000)
    results = [compare(site(), site()) for _ in range(60)]
    assert sum(any(s["errors"]["p"] < 0.05 for s in result["stations"]) for result in results) > 25
    assert sum(result["verdict"] in ("better", "worse", "mixed") for result in results) <= 5


def test_a_repair_is_seen_with_its_findings(compare, survey):
    before, after = survey("[weak]\nstation = 3\nprobability = 4%\n"), survey("[noise]\nprobability = 0.01%\n", seed=2)
    result = compare(before, after)
    assert result["verdict"] == "better" and result["warnings"] == result["signal"] == []
    assert [s["sa"] for s in result["stations"] if s["errors"]["change"] == "better"] == [3]
    assert [(f["kind"], f["sa"]) for f in result["findings"]["gone"]] == [("transmitter", 3)]
    assert compare(after, before)["findings"]["new"] == result["findings"]["gone"]
    text = compare(before, after, text=True)
    assert "\nSA 3\n" in text and "Gone" in text and text.endswith("Better, by more than chance.\n")


def test_one_burst_is_not_taken_for_many_errors(compare, survey):
    burst = survey("[noise]\nfrom = 100ms\nuntil = 100.5ms\n")
    assert burst["errors"] >= 12
    result = compare(burst, survey(""))
    assert result["verdict"] == "not enough data" and result["errors"]["clump"] > 4


def test_a_fault_that_moved_or_a_station_that_died_is_no_repair(compare):
    assert compare(summary([90, 0]), summary([0, 90]))["verdict"] == "mixed"
    result = compare(summary([0, 90]), summary([0]))
    assert (result["verdict"], result["stations_gone"]) == ("mixed", [1])


def test_a_change_of_signal_is_listed(compare, survey):
    line = "[line]\nrate = 96M\nppm = 50\njitter = 2ns\n"
    changes = compare(survey(line + "duty = 18ns\n"), survey(line))["signal"]
    duties = [change for change in changes if change["figure"] == "duty_ns"]
    assert len(duties) == 8 and all(c["before"] - c["after"] == pytest.approx(18, abs=2) for c in duties)
    assert "clock_ppm" not in {change["figure"] for change in changes}


@pytest.mark.parametrize("change, words, verdict", [
    ({"baud": 6000000}, "12 Mbps before, 6 Mbps after", "better"), ({"fs": 15}, "FS differs", "better"),
    ({"layout": None, "packets": {"crc": None}}, "layout differs", "not comparable"),
    ({"errors_only": True}, "errors-only", "not comparable")])
def test_unlike_surveys_get_a_warning(compare, change, words, verdict):
    result = compare(summary([50]), summary([0], **change))
    assert words in " ".join(result["warnings"]) and result["verdict"] == verdict


def test_packet_counts_stand_in_for_turns(compare):
    def counted(bad):
        counts = {"good": 1000, "rz": bad, "format": bad, "crc": None}
        return {"bus": "cunet", "duration": 1, "packets": counts, "stations": [{"sa": 5, **counts}]}
    result = compare(counted(20), counted(0))
    assert result["errors"]["before"] == result["stations"][0]["errors"]["before"]
    assert (result["errors"]["before"]["count"], result["errors"]["before"]["turns"]) == (40, 1040)
    assert result["findings"] is None and result["lcare"]["before"] is None


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_summary_from_powershell_is_read(compare, encoding):
    before = summary([50], source="ライン")
    saved = json.dumps(before, indent=2, ensure_ascii=False).replace("\n", "\r\n").encode(encoding)
    assert compare(saved, summary([1])) == compare(before, summary([1]))


def test_names_stay_text(compare):
    before = summary([50], source="a\x1b[2J", layout="\x9b", findings=[{"kind": "\x07", "cause": "\u202e"}])
    before["stations"][0]["name"] = "%s\x1b]0;x\n"
    text = compare(before, summary([0]), text=True)
    assert "%s\\x1b]0;x\\x0a" in text and text.replace("\n", "").isprintable()


@pytest.mark.parametrize("content, words", [
    (b"", "empty"), (b"Source     a.sr\n", "not JSON"), (b'{"bus": "cunet",\n"dura', "line 2: the JSON is damaged"),
    (b'{"t": 1}\n{"t": 2}\n', "more follows"), (b"[1]", "no summary"), ((VECTORS / "clean.sr").read_bytes(), "--json"),
    ({"bus": "raw", "duration": 1}, "no stations"), (summary([1], bus="other"), "cannot be compared"),
    (summary([-1]), "not a count"), (summary([1], lcare="3"), "not a count"), (summary([9], 8), "more \"errors\""),
    (summary([1], stations=[{"sa": 1}, {"sa": 1}]), "entry 2")],
    ids=lambda value: value if isinstance(value, str) else "")
def test_a_wrong_file_is_named(cunetmon, tmp_path, content, words):
    (tmp_path / "good.json").write_text(json.dumps(summary([1])))
    (tmp_path / "wrong").write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
    message = cunetmon.refusal("compare", tmp_path / "good.json", tmp_path / "wrong")
    assert words in message and "wrong" in message


def test_stations_that_are_lost_are_worse_with_no_more_errors(compare, survey):
    assert compare(summary([3, 3]), summary([3]))["verdict"] == "worse"
    result = compare(survey(""), survey("[absent]\nstation = 0-7\nfrom = 50ms\n"))
    assert (result["verdict"], result["conclusion"]) == ("worse", "Worse. There is a new finding.")
