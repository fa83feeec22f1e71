"""stats and dump: the text agrees with the JSON, filters select, and every kind of ending is told."""
import json
import re
import signal
import subprocess
import zipfile

import pytest
from conftest import SOURCE, VECTORS

CLEAN = VECTORS / "clean.sr"
MAIL = VECTORS / "mail-and-control.sr"


def test_the_text_summary_agrees_with_the_json(cunetmon):
    text = cunetmon("stats", MAIL).stdout
    rows, measured = ([line.split() for line in part.splitlines() if re.match(r" ?\d+ ", line)]
                      for part in text.split("\nSA ")[1:3])
    assert [row[:2] for row in measured] == [[str(s["sa"]), str(s["errors"])] for s in cunetmon.stats(MAIL)["stations"]]
    assert rows == [
        [str(cell) for cell in (s["sa"], s["type"], s["data"], "yes" if s["member"] else "no", len(s["rfr"]),
                                len(s["lfr"]), len(s["mfr"]), s["good"], s["rz"], s["format"], s["crc"],
                                s["lcare"], s["mcare"])]
        for s in cunetmon.stats(MAIL)["stations"]]
    assert len(rows) == 5
    for part in ("316 good; errors: RZ 1, format 0, CRC 1", "ok 2, nordy 1, noex 1", "LCARE 1, MCARE 0",
                 "from SA  0: up to 1 at SA 2-3,5", "reference (this project's own, not the vendor's)"):
        assert part in text


def test_with_no_terminal_watch_prints_the_summary(cunetmon):
    assert cunetmon(CLEAN).stdout == cunetmon("watch", CLEAN).stdout == cunetmon("stats", CLEAN).stdout


def test_with_no_terminal_the_demo_ends_by_itself(cunetmon):
    text = cunetmon("demo").stdout
    assert "12 Mbps" in text and "FS 63" in text and re.search(r"^ 4 mem ", text, re.MULTILINE)


def test_what_no_layout_can_tell_is_unknown(cunetmon):
    result = cunetmon.stats(CLEAN, "--layout", "NONE")
    assert result["layout"] is result["mail"] is result["packets"]["crc"] is None
    assert {(s["data"], s["type"], s["crc"]) for s in result["stations"]} == {(None, None, None)}


def test_members_that_are_missing_or_unexpected(cunetmon):
    result = cunetmon.stats(CLEAN, "--members", "1-3", "--members", "9")
    assert (result["missing"], result["unexpected"]) == ([9], [0])


def test_no_traffic_still_gives_a_summary(cunetmon):
    result = cunetmon.stats("-", "--rate", "48M", stdin=bytes(100000), status=1)
    assert result["baud"] is result.get("fs") is result.get("lcare") is None


def test_a_file_damaged_halfway_gives_no_summary(cunetmon, tmp_path):
    path = tmp_path / "plant.sr"
    cunetmon("sim", "demo", "--duration", "400ms", "-o", path)
    with zipfile.ZipFile(path) as archive:
        last = [entry for entry in archive.infolist() if entry.filename.startswith("logic")][-1]
    content = bytearray(path.read_bytes())
    content[last.header_offset + last.compress_size // 2 + 64] ^= 0xFF
    path.write_bytes(content)
    done = cunetmon("stats", "--json", path, status=2)
    assert done.stdout == "" and "plant.sr" in done.stderr and "No summary is written" in done.stderr
    assert "cover only the first" in cunetmon("dump", "--event", "join", path, status=2).stderr


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_with_the_summary(cunetmon, tmp_path, number):
    samples = tmp_path / "plant.bin"
    cunetmon("sim", "demo", "--duration", "200ms", "-o", samples)
    with subprocess.Popen([cunetmon.path, "stats", "--json", "--rate", "48M", "-"], stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE) as process:
        # Far more than a pipe holds, so the program is reading by the time that this returns.
        process.stdin.write(samples.read_bytes())
        process.stdin.flush()
        process.send_signal(number)
        result = json.load(process.stdout)
        assert process.wait(timeout=30) == 0
    assert result["ending"] == "interrupted" and result["packets"]["good"] > 0


def test_text_and_json_events_agree(cunetmon):
    events = cunetmon.events(MAIL)
    lines = cunetmon("dump", MAIL).stdout.splitlines()
    assert len(lines) == len(events) > 300
    for line, event in zip(lines, events):
        assert line.isascii() and line.isprintable()
        assert line.split()[:2] == [f"{event.pop('t'):.9f}", event.pop("event")]
        for key, value in event.items():
            if key != "text" and type(value) in (int, str):
                assert f"{key}={value}" in line.split()


def test_mail_shows_its_text_and_hides_what_was_not_sent(cunetmon):
    mails = cunetmon.events(MAIL, "--event", "mail")
    assert [mail["data"] for mail in mails if mail["result"] != "ok"] == [None, None]
    assert mails[-1]["text"] == "@01 TEMP 21.5 C."


@pytest.mark.parametrize("options, wanted", [
    (["--event", "MAIL, ping"], lambda e: e["event"] in ("mail", "ping")),
    (["--sa", "2,5"], lambda e: {e.get("sa"), e.get("src"), e.get("dst")} & {2, 5}),
    (["--from", "2ms", "--to", "4.5ms"], lambda e: 0.002 <= e["t"] <= 0.0045),
    (["--sa", "0", "--event", "error", "--to", "1"], lambda e: e["event"] == "error" and e["sa"] == 0),
])
def test_filters(cunetmon, options, wanted):
    everything = cunetmon.events(MAIL)
    selected = cunetmon.events(MAIL, *options)
    assert selected == [event for event in everything if wanted(event)]
    assert 0 < len(selected) < len(everything)


def test_to_ends_an_endless_source(cunetmon):
    assert 0.09 < cunetmon.events("sim:demo", "--to", "100ms")[-1]["t"] <= 0.1


def test_raw_bursts_add_up_to_the_summary(cunetmon):
    bursts = cunetmon.events(CLEAN, "--bus", "RAW")
    result = cunetmon.stats(CLEAN, "--bus", "raw")
    assert (result["bus"], result["bursts"]) == ("raw", len(bursts))
    assert result["bits"] == sum(len(burst["bits"]) for burst in bursts) > 0


@pytest.mark.parametrize("bus", ["cunet", "raw"])
def test_the_docs_have_each_key(cunetmon, bus):
    page = "".join((SOURCE / "docs" / name).read_text() for name in ("commands.md", "survey.md"))
    result = cunetmon.stats(MAIL, "--bus", bus)
    records = [result, *result.get("stations", []), *cunetmon.events(MAIL, "--bus", bus)]
    assert {key for record in records for key in record if f"`{key}`" not in page} == set()


def test_verbose_adds_tables_to_the_text_only(cunetmon):
    run = ("stats", "sim:demo", "--duration", "20ms")
    plain, verbose = cunetmon(*run).stdout.splitlines(), cunetmon(*run, "--verbose").stdout.splitlines()
    assert set(plain) < set(verbose)
    assert sum(line.startswith("SA ") for line in plain) == 2
    assert cunetmon(*run, "--json").stdout == cunetmon(*run, "--json", "--verbose").stdout
