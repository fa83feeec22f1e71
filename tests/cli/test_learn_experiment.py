"""`learn --known-mail`, and the experiments of a simulated station beside a simulated tap."""
import random

import pytest
from conftest import SOURCE

CASES = SOURCE / "tests" / "cases"
MACHINE = f"sim:{CASES / 'machine.ini'}"
OTHER = (CASES / "other.layout").read_text()
JOIN = ["--station", "sim", "-c", "join 13"]
DATA = "1f2e3d4c5b6a7988"


def site(tmp_path, layout=OTHER, extra=""):
    (tmp_path / "true.layout").write_text(layout)
    (tmp_path / "site.ini").write_text(
        "length = 2s\n[network]\nfs = 15\nlayout = true.layout\n[line]\njitter = 3ns\n"
        f"[station 1]\ndata = {DATA}\n[station 2]\nown = 2\n[station 4]\nvalues = counter\n[station 5,9]\ntype = io\n"
        "[mail]\nstation = 2\nto = 4\nat = 500ms\nevery = 300ms\ntext = hello\n"
        "[ping]\nstation = 1\nto = 9\nat = 900ms\n" + extra)
    return f"sim:{tmp_path / 'site.ini'}"


def shuffled_layout(rng):
    """The other layout's fields in any order, with the data in any order and in one or two pieces."""
    order, sense = rng.choice(["msb-first", "lsb-first"]), rng.choice(["", "last-byte-first", "swap-16", "swap-32"])
    fields = ["kind = 3", f"sa = 6 {order}", "status = fs+1", "type = 3", "op = 2", f"arg = 6 {order}", "seq = 5",
              "reply0 = 2", "reply1 = 2"]
    rng.shuffle(fields)
    first, at = rng.choice([64, 32, 16]), rng.randint(1, 7)
    if first < 64:
        fields.insert(at + 2, f"data2 = {64 - first}")
    fields.insert(at, f"data = {first} {rng.choice(['msb-first', 'lsb-first'])} {sense}")
    head, rest = OTHER.split("[fields]\n")
    return (head.replace("[layout]\n", "[layout]\nformat = 2\n") + "[fields]\n" + "\n".join(fields)
            + "\ncrc = 16\n" + rest[rest.index("[crc]"):])


def routes(cunetmon, source, layout):
    return {(event["event"], event["src"], event["dst"])
            for event in cunetmon.events(source, "--layout", layout, "--event", "mail,ping")}


def test_known_mail_gives_every_mails_destination(cunetmon, tmp_path):
    layout = tmp_path / "m.layout"
    cunetmon("learn", MACHINE, "-o", layout, "--known-mail", "2:1")
    assert routes(cunetmon, MACHINE, layout) == {("mail", 2, 1)}
    other = tmp_path / "other.ini"
    other.write_text((CASES / "machine.ini").read_text().replace("other.layout", str(CASES / "other.layout"))
                     + "[mail]\nstation = 4\nto = 10\nat = 70ms\nbytes = 30\n")
    assert routes(cunetmon, f"sim:{other}", layout) == {("mail", 2, 1), ("mail", 4, 10)}


@pytest.mark.parametrize("pair", ["2:45", "4:1", "2:0"])
def test_known_mail_that_does_not_fit_places_nothing(cunetmon, tmp_path, pair):
    layout = tmp_path / "m.layout"
    assert "destination" in cunetmon.refusal("learn", MACHINE, "-o", layout, "--known-mail", pair, status=1)
    assert routes(cunetmon, MACHINE, layout) == {("mail", 2, None)}


@pytest.mark.parametrize("seed", range(8))
def test_experiments_find_the_data_the_types_the_destination_and_the_ping(cunetmon, tmp_path, seed):
    rng = random.Random(seed)
    source = site(tmp_path, shuffled_layout(rng), "[flip]\nprobability = 0.3%\n" if seed % 2 else "")
    layout = tmp_path / "learnt.layout"
    cunetmon("learn", source, *JOIN, "--experiment", "--mail-to", 43, "--ping-to", 14, "-o", layout)
    summary = cunetmon.stats(source, "--layout", layout, "--duration", "100ms")
    assert summary["stations"][0]["data"] == DATA and "data guessed" not in summary["layout"]
    assert [station["type"] for station in summary["stations"]] == ["mem", "mem", "owned", "mem", "io", "io"]
    assert routes(cunetmon, source, layout) == {("mail", 2, 4), ("ping", 1, 9)}


def test_it_says_what_it_will_send_and_sends_no_more(cunetmon, tmp_path):
    done = cunetmon("learn", site(tmp_path), *JOIN, "--experiment", "--dry-run", "-o", tmp_path / "x.layout")
    plan, writes = done.stderr[done.stderr.index("SA 13 would set"):].split("would write", 1)
    assert "an I/O station may take its outputs from block 13" in plan and "queries SA 1-5,9" in plan
    assert writes.count("0x068") == 67 and "MSCR" not in writes and "PING" not in plan
    assert not (tmp_path / "x.layout").exists()


def test_the_block_is_put_back(cunetmon, tmp_path):
    done = cunetmon("learn", site(tmp_path), *JOIN, "-c", f"gm 13 {DATA}", "--experiment", "--dry-run", "-o", "-")
    assert [line for line in done.stderr.splitlines() if "0x068" in line][-1].endswith(f"{DATA})")


def test_a_station_alone_makes_no_experiment(cunetmon, tmp_path):
    done = cunetmon("learn", site(tmp_path), *JOIN, "-o", "-")
    assert "will set" not in done.stderr and "\ntype =" not in done.stdout and "in turn" not in done.stdout


@pytest.mark.parametrize("options, status, words", [
    (["--mail-to", 3], 2, "are for --experiment"),
    (["--experiment"], 2, "needs a station that joins"),
    (["--experiment", "--station", "sim", "-c", "sleep 1ms"], 2, "has joined"),
    (["--experiment", *JOIN, "--ping-to", 3], 2, "add --mail-to"),
    (["--experiment", *JOIN, "--mail-to", 13], 2, "other than the station's own"),
    (["--experiment", "--station", "sim", "-c", "join 4"], 1, "SA 4"),
    (["--known-mail", "2"], 2, "as in 2:1"),
    (["--known-mail", "2:1", "--bus", "hls"], 2, "for CUnet"),
])
def test_refusals_come_before_anything_is_sent(cunetmon, tmp_path, options, status, words):
    message = cunetmon.refusal("learn", site(tmp_path), "-o", "-", *options, status=status)
    assert words in message and "will set" not in message
