"""What a survey measures and hands over: the CSV, the metrics, the limits, and the signals."""
import csv
import json
import os
import re
import shutil
import signal
import subprocess
import time

import pytest
from conftest import SOURCE

DEMO = ("sim:demo", "--duration", "1s")
HOSTILE = '=1+1,"a" \\ <b>{x}'


def tool(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def rows_of(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def samples_of(path, name):
    found = re.findall(rf"^cunetmon_{name}\{{(.*)\}} (\S+)$", path.read_text(), re.M)
    return [(dict(re.findall(r'(\w+)="((?:[^"\\]|\\.)*)"', labels)), float(value)) for labels, value in found]


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_rates_have_bounds_also_with_no_error(cunetmon):
    stats = cunetmon.stats(*DEMO)
    assert stats["errors"] == sum(station["errors"] for station in stats["stations"]) > 0
    assert stats["error_rate_low"] < stats["error_rate"] == pytest.approx(stats["errors"] / stats["turns"])
    clean = next(station for station in stats["stations"] if station["errors"] == 0)
    assert clean["error_rate_high"] == pytest.approx(1 - 0.025 ** (1 / clean["turns"]))
    assert stats["resolution_ns"] == pytest.approx(1e9 / stats["sample_rate"])
    assert sum(part["good"] for part in stats["over_time"]) == stats["packets"]["good"]
    assert sum(part["duration"] for part in stats["over_time"]) == pytest.approx(1)


def test_a_station_alone_knows_no_rate(cunetmon):
    stats = cunetmon.stats("--station", "sim", "-c", "join 60", "--duration", "200ms")
    assert (stats["error_rate"], stats["turns"], stats["resolution_ns"]) == (None, None, None)
    assert {station["jitter_ns"] for station in stats["stations"]} == {None}


@pytest.mark.parametrize("interval, count", [("250ms", 4), ("300ms", 4), ("1h", 1), ("5ms", 200)])
def test_rows_add_up_to_the_summary_and_change_nothing(cunetmon, tmp_path, interval, count):
    path = tmp_path / "rows.csv"
    stats = cunetmon.stats(*DEMO, "--csv", path, "--interval", interval, "--record", tmp_path / "site.pcapng")
    assert stats == cunetmon.stats(*DEMO)
    rows = rows_of(path)
    assert float(rows[-1]["t"]) == 1 and count - 10 < len({row["t"] for row in rows}) <= count
    assert len({(row["t"], row["sa"]) for row in rows}) == len(rows)
    for station in stats["stations"]:
        own = [row for row in rows if int(row["sa"]) == station["sa"]]
        assert count > 10 or len(own) == count
        for key in "turns", "errors", "good", "rz", "format", "crc", "lcare", "mcare":
            assert sum(int(row[key] or 0) for row in own) == station[key]


def test_a_station_alone_gives_rows(cunetmon):
    out = cunetmon("stats", "--station", "sim", "-c", "join 60", "--duration", "2s", "--interval", "500ms",
                   "--csv", "-").stdout
    own = [row for row in csv.DictReader(out.splitlines()) if row["sa"] == "60"]
    assert len(own) == 4 and sum(int(row["lcare"]) for row in own) > 0 and own[0]["errors"] == ""


def test_metrics_match_the_summary_and_names_stay_text(cunetmon, tmp_path):
    names, path = tmp_path / "site.ini", tmp_path / "press.prom"
    names.write_text(f"format = 1\n[station 31]\nname = {HOSTILE}\n")
    stats = cunetmon.stats("sim:demo", "--duration", "3s", "--map", names, "--prometheus", path, "--csv",
                           tmp_path / "rows.csv", "--label", 'Site=a"\nb', preexec_fn=lambda: os.umask(0o77))
    assert path.stat().st_mode & 0o444 == 0o444
    assert {int(labels["sa"]): value for labels, value in samples_of(path, "station_lcare_total")} == {
        station["sa"]: station["lcare"] for station in stats["stations"]}
    [(labels, _)] = samples_of(path, "finding")
    assert (labels["kind"], labels["line"], labels["site"]) == ("transmitter", "press", r'a\"\\x0ab')
    assert re.sub(r"\\(.)", r"\1", labels["name"]) == HOSTILE
    assert "'" + HOSTILE in {row["name"] for row in rows_of(tmp_path / "rows.csv")}
    subprocess.run([tool("promtool"), "check", "metrics"], input=path.read_bytes(), check=True)


def test_limits_set_the_status_and_keep_the_results(cunetmon):
    stats = cunetmon.stats(*DEMO)
    cunetmon("stats", *DEMO, "--max-lcare", stats["lcare"], "--max-mcare", 0, "--max-error-rate", "1%")
    for option, most in ("--max-lcare", stats["lcare"] - 1), ("--max-error-rate", "0.01%"), ("--max-error-rate", 0):
        done = cunetmon("stats", "--json", *DEMO, option, most, status=1)
        assert json.loads(done.stdout) == stats and f"above {option}" in done.stderr


def test_a_limit_that_cannot_be_known_does_not_pass(cunetmon):
    passive = ("stats", "--station", "sim", "--duration", "100ms")
    assert "cannot be judged" in cunetmon.refusal(*passive, "--max-mcare", 5, status=1)
    assert "needs a tap" in cunetmon.refusal(*passive, "--max-error-rate", 1)
    assert "no stations" in cunetmon.refusal("stats", *DEMO, "--bus", "raw", "--max-lcare", 5)


@pytest.mark.parametrize("options, words", [
    (("--max-error-rate", "5"), "from 0 to 1"), (("--max-lcare", "-1"), "--max-lcare"), (("--interval", "1s"), "--csv"),
    (("--prometheus", "a", "--label", "sa=1"), "in use"), (("--prometheus", "a", "--label", "site"), "NAME=VALUE"),
    (("--csv", "a", "--html", "./a"), "another file"), (("--csv", "a", "--record", "a"), "the recording"),
    (("--csv", "-", "--json"), "standard output"), (("--csv", "a", "--html", "no/a"), "cannot be written"),
    (("--prometheus", "."), "cannot be written")])
def test_refusals_come_before_the_run(cunetmon, tmp_path, options, words):
    assert words in cunetmon.refusal("stats", "sim:demo", *options, cwd=tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("option", ["--csv", "--html", "--prometheus"])
def test_no_report_replaces_the_source(cunetmon, tmp_path, option):
    source, link = tmp_path / "site.sr", tmp_path / "link"
    source.write_text("kept")
    link.symlink_to(source)
    assert "is the source too" in cunetmon.refusal("stats", source, option, link)
    cunetmon.refusal("stats", tmp_path / "absent.sr", option, source)
    assert source.read_text() == "kept"


def test_a_full_disk_loses_no_other_result(cunetmon, tmp_path):
    done = cunetmon("stats", *DEMO, "--html", "/dev/full", "--csv", tmp_path / "rows.csv", status=2)
    assert "No space" in done.stderr and "Verdict" in done.stdout and rows_of(tmp_path / "rows.csv")


@pytest.mark.parametrize("last", [signal.SIGINT, signal.SIGTERM])
def test_signals_write_the_reports(cunetmon, tmp_path, last):
    page, rows, metrics, out = (tmp_path / name for name in ("a.html", "a.csv", "a.prom", "a.json"))
    command = [cunetmon.path, "stats", "sim:demo", "--json", "--html", page, "--csv", rows, "--prometheus", metrics]
    with out.open("w") as file, subprocess.Popen([*command, "--interval", "1s"], stdout=file) as process:
        try:
            wait_for(lambda: metrics.exists() and samples_of(metrics, "turns_total") and rows_of(rows))
            assert samples_of(metrics, "running")[0][1] == 1 and not page.exists()
            process.send_signal(signal.SIGUSR1)
            wait_for(lambda: out.read_text().endswith("\n}\n"))
            page.unlink()
            process.send_signal(last)
            assert process.wait(60) == 0
        finally:
            process.kill()
    interim, end = json.JSONDecoder().raw_decode(out.read_text())
    final = json.loads(out.read_text()[end:])
    assert (interim["ending"], final["ending"]) == ("interim", "interrupted") and "</html>" in page.read_text()
    assert sum(int(row["turns"]) for row in rows_of(rows)) == final["turns"] == samples_of(metrics, "turns_total")[0][1]
    assert samples_of(metrics, "running")[0][1] == 0 and len(list(tmp_path.iterdir())) == 4


def test_sigusr1_does_not_kill_while_the_source_is_opened(cunetmon, tmp_path):
    pipe, capture = tmp_path / "pipe", tmp_path / "site.bin"
    cunetmon("sim", "demo", "--duration", "20ms", "-o", capture)
    os.mkfifo(pipe)
    with subprocess.Popen([cunetmon.path, "stats", pipe, "--rate", "48M"], stdout=subprocess.PIPE) as process:
        with pipe.open("wb") as writer:
            process.send_signal(signal.SIGUSR1)
            writer.write(capture.read_bytes())
        assert b"Verdict" in process.communicate()[0] and process.returncode == 0


def test_the_alert_rules_are_sound_and_name_real_metrics(cunetmon):
    rules = SOURCE / "data" / "examples" / "alerts.yml"
    metrics = cunetmon("stats", "sim:demo", "--duration", "3s", "--prometheus", "-").stdout
    assert set(re.findall(r"cunetmon_\w+", rules.read_text())) <= set(re.findall(r"cunetmon_\w+", metrics))
    subprocess.run([tool("promtool"), "check", "rules", rules], check=True)


def test_the_unit_is_sound(cunetmon, tmp_path):
    unit = tmp_path / "cunetmon@press.service"
    text = (SOURCE / "data" / "examples" / "cunetmon@.service").read_text()
    unit.write_text(text.replace("/usr/local/bin/cunetmon", cunetmon.path).replace("/bin/kill", tool("true")))
    done = subprocess.run([tool("systemd-analyze"), "verify", unit], capture_output=True, text=True, check=False)
    assert done.returncode == 0 and unit.name not in done.stderr, done.stderr


def test_compare_passes_over_interim_summaries(cunetmon, tmp_path):
    early, final = cunetmon.stats("sim:demo", "--duration", "100ms"), cunetmon.stats(*DEMO)
    path = tmp_path / "site.json"
    path.write_text(json.dumps(final))
    expected = cunetmon("compare", path, path).stdout
    path.write_text(2 * json.dumps({**early, "ending": "interim"}, indent=2) + json.dumps(final))
    assert cunetmon("compare", path, path).stdout == expected
