"""The sim command, scenario files, and the sample captures."""
import re
import shutil
import subprocess
import zipfile

import pytest
from conftest import CAPTURES, SOURCE

SMALL = "length = 6 cycles\n[network]\nfs = 3\n[line]\njitter = 5ns\n[station 0-3]\nvalues = random\n"


@pytest.fixture
def scenario(tmp_path):
    def write(text=SMALL, encoding="utf-8"):
        path = tmp_path / "plant.ini"
        path.write_bytes(text.encode(encoding))
        return path
    return write


def samples(cunetmon, *arguments):
    return cunetmon("sim", *arguments, "-o", "-", binary=True).stdout


def members(path):
    with zipfile.ZipFile(path) as session:
        return {name: session.read(name) for name in session.namelist()}


@pytest.mark.parametrize("capture", sorted(CAPTURES.glob("*.sr")), ids=lambda path: path.stem)
def test_a_sample_capture_is_what_its_scenario_makes(cunetmon, tmp_path, capture):
    source = capture.with_suffix(".ini")
    assert source.read_text().startswith("# Synthetic")
    cunetmon("sim", source, "-o", tmp_path / "again.sr")
    assert members(tmp_path / "again.sr") == members(capture)


def test_session_raw_file_and_pipe_hold_the_same_samples(cunetmon, scenario, tmp_path):
    for name in ("out.sr", "out.bin"):
        cunetmon("sim", scenario(), "-o", tmp_path / name)
    piped = samples(cunetmon, scenario())
    assert set(piped) == {0, 1}
    assert piped == (tmp_path / "out.bin").read_bytes() == members(tmp_path / "out.sr")["logic-1-1"]


@pytest.mark.skipif(not shutil.which("sigrok-cli"), reason="sigrok-cli is not installed")
def test_sigrok_reads_the_session(cunetmon, scenario, tmp_path):
    cunetmon("sim", scenario(), "-o", tmp_path / "out.sr")
    shown = subprocess.run(["sigrok-cli", "-i", tmp_path / "out.sr", "--show"], capture_output=True, text=True,
                           check=True).stdout
    assert "Samplerate: 48000000" in shown
    assert f"sample count: {len(samples(cunetmon, scenario()))}" in shown


def test_packets_keep_the_published_cycle_time(cunetmon, scenario):
    """12 Mbps and FS 3 give a cycle of 155 us."""
    wave = samples(cunetmon, scenario(SMALL.replace("5ns", "0")), "--rate", "120M")
    starts = [match.end() for match in re.finditer(b"\0{80,}\1", wave)]
    assert len(starts) == 24
    assert all(abs(later - earlier - 155 * 120) <= 1 for earlier, later in zip(starts, starts[4:]))


@pytest.mark.parametrize("keys, level, widths", [
    ("", 1, {100, 200}),
    ("ppm = -10000", 1, {101, 102, 202, 203}),
    ("duty = 20ns", 1, {120, 220}),
    ("duty = 20ns\nidle = high", 0, {80, 180}),
    ("jitter = 3ns", 1, {*range(95, 106), *range(195, 206)}),
])
def test_pulse_widths_follow_the_line_keys(cunetmon, scenario, keys, level, widths):
    """A sample is 1 ns, and a pulse 100 ns. Jitter moves both ends of one by less than its figure."""
    text = f"length = 9 cycles\n[network]\nbaud = 10M\nfs = 3\n[station 0-3]\n[line]\nrate = 1G\n{keys}"
    assert set(map(len, re.findall(bytes([level]) + b"+", samples(cunetmon, scenario(text))))) == widths


def test_options_override_the_scenario(cunetmon, scenario):
    assert len(samples(cunetmon, scenario(), "--rate", "50M", "--duration", "2ms")) == 100_000
    assert samples(cunetmon, scenario(), "--seed", 0) != samples(cunetmon, scenario())
    assert samples(cunetmon, scenario(), "--seed", 9) == samples(cunetmon, scenario("seed = 9\n" + SMALL))


def test_a_layout_comes_from_the_option_or_from_beside_the_scenario(cunetmon, scenario, tmp_path):
    reference = (SOURCE / "data" / "layouts" / "reference.layout").read_text()
    (tmp_path / "other.layout").write_text(reference.replace("0x8005", "0x1021"))
    plain = samples(cunetmon, scenario())
    other = samples(cunetmon, scenario(), "--layout", tmp_path / "other.layout")
    named = scenario(SMALL.replace("fs = 3", "fs = 3\nlayout = other.layout"))
    assert plain != other == samples(cunetmon, named)
    assert samples(cunetmon, named, "--layout", "reference") == plain


def test_an_endless_scenario_writes_one_second_to_a_file(cunetmon, scenario, tmp_path):
    done = cunetmon("sim", scenario("[network]\nbaud = 100k\n[station 0-1]"), "-o", tmp_path / "out.bin")
    assert "--duration" in done.stderr
    assert (tmp_path / "out.bin").stat().st_size == 400_000


def test_an_endless_pipe_ends_quietly_with_its_reader(cunetmon):
    with subprocess.Popen([cunetmon.path, "sim", "demo", "-o", "-"], stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE) as process:
        assert len(process.stdout.read(1000)) == 1000
        process.stdout.close()
        assert (process.wait(60), process.stderr.read()) == (0, b"")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_scenario_saved_on_windows(cunetmon, scenario, encoding):
    plain = samples(cunetmon, scenario())
    assert samples(cunetmon, scenario(SMALL.upper().replace("\n", "\r\n"), encoding)) == plain


@pytest.mark.parametrize("text, line, words", [
    ("", 1, "there is no station"),
    ("format = 2", 1, "format 1"),
    ("[station 0]\n[statoin 1]", 2, "unknown section"),
    ("[station 0]\nowns = 2", 2, "unknown key 'owns'"),
    ("[station 64]", 1, "63"),
    ("[station 0]\nown = 2\n[station 1]", 1, "owns the block of station 1"),
    ("[station 0]\ndosa = 2", 1, "type = io"),
    ("[station 0]\ndata = 00 11 22 33 44 55 66 77 88", 1, "room for 8 bytes"),
    ("[station 0]\ndelay = 9us", 1, "next frame"),
    ("[station 0]\n[line]\njitter = 5", 3, "needs a unit"),
    ("[station 0]\n[weak]\nprobability = 1%", 2, "'station = ...'"),
    ("[station 0]\n[flip]\nprobability = 5", 3, "0% to 100%"),
    ("[station 0]\n[absent]\nstation = 3", 2, "no station 3"),
    ("[station 0]\n[flip]\nfrom = 2ms\nuntil = 1ms", 2, "after 'from'"),
    ("[station 0]\n[mail]\nstation = 0\nto = 1", 2, "'text'"),
    ("[station 5]\n[resize]\nstation = 5\nfs = 4", 2, "cut itself off"),
    ("[network]\nfs = 3\nfs = 4", 3, "already has 'fs'"),
    ("[network]\nfs = 3\n[station 0]\n[network]\nfs = 4", 4, "line 1"),
    ("[network]\nlayout = none.layout\n[station 0]", 1, "none.layout"),
])
def test_a_bad_scenario_names_line_and_cause(cunetmon, scenario, tmp_path, text, line, words):
    (tmp_path / "out.sr").write_text("kept")
    message = cunetmon.refusal("sim", scenario(text + "\n"), "-o", tmp_path / "out.sr")
    assert f"plant.ini:{line}: " in message and words in message
    assert (tmp_path / "out.sr").read_text() == "kept"


def test_bad_usage(cunetmon, scenario, tmp_path):
    assert "-o" in cunetmon.refusal("sim", "demo")
    assert "missing.ini" in cunetmon.refusal("sim", tmp_path / "missing.ini", "-o", "-")
    assert "100 days" in cunetmon.refusal("sim", "demo", "-o", "-", "--duration", "200d")
    assert "overwrite" in cunetmon.refusal("sim", scenario(), "-o", tmp_path / "plant.ini")
    assert (tmp_path / "plant.ini").read_text() == SMALL


@pytest.mark.parametrize("name, advice", [("a.vcd", "export"), ("a.PCAPNG", "record"), ("a.sr.gz", "gzip"),
                                          ("a.csv", ".sr"), ("a.dsl", ".sr")])
def test_raw_samples_do_not_take_the_name_of_another_format(cunetmon, tmp_path, name, advice):
    assert advice in cunetmon.refusal("sim", "demo", "-o", name, cwd=tmp_path).split("samples.")[1]
    assert list(tmp_path.iterdir()) == []


def test_the_manual_has_every_section_and_key():
    names = set(re.findall(r'\{"([a-z-]+)", (?:KEY_|SIM_TARGET)', (SOURCE / "src/sim/keys.c").read_text()))
    manual = (SOURCE / "docs" / "simulator.md").read_text()
    assert len(names) > 40
    assert [name for name in names if not re.search(rf"`\[?{name}\b", manual)] == []


def test_the_sample_captures_show_what_they_say(cunetmon):
    healthy, broken, weak, resized = (cunetmon.stats(CAPTURES / f"{name}.sr")
                                      for name in ("healthy", "cable-break", "weak-transmitter", "resize"))
    assert [station["type"] for station in healthy["stations"]] == ["mem", "mem", "mem", "owned", "io"]
    assert (healthy["lcare"], healthy["mail"]["ok"]) == (0, 1)
    assert [station["good"] for station in broken["stations"]] == [32] * 4 + [20] * 2
    assert broken["mcare"] == 1
    assert {link["sender"] for link in weak["links"]} == {2}
    assert resized["fs"] == 9
    assert [station["sa"] for station in resized["stations"] if station["member"]] == [0, 1, 2, 9]


@pytest.mark.parametrize("source", ["sim:", "sim:demo"])
def test_the_demo_is_a_source(cunetmon, source):
    stats = cunetmon.stats(source, "--duration", "1s")
    assert [station["sa"] for station in stats["stations"] if station["member"]] == [0, *range(4, 52), 56, 57]
    assert max(stats["stations"], key=lambda station: station["crc"])["sa"] in (31, 32, 33)
    assert stats["mail"] == {"ok": 2, "nordy": 0, "noex": 0}


def test_an_interrupt_leaves_a_shorter_capture(cunetmon, tmp_path):
    with subprocess.Popen([cunetmon.path, "sim", "demo", "--duration", "1d", "-o", tmp_path / "a.sr"]) as process:
        while not any(path.stat().st_size > 100_000 for path in tmp_path.iterdir()):
            assert process.poll() is None
        process.terminate()
    assert process.returncode == 0 and [path.name for path in tmp_path.iterdir()] == ["a.sr"]
    assert cunetmon.stats(tmp_path / "a.sr")["packets"]["good"] > 0
