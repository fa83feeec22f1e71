"""The command line itself: help, where options stand, refusals, and output that cannot be written."""
import os
import re
import shlex
import subprocess

import pytest
from conftest import SOURCE, VECTORS

CLEAN = VECTORS / "clean.sr"


def commands(cunetmon):
    listing = cunetmon("--help").stdout.split("Commands:\n")[1].split("\n\n")[0]
    names = re.findall(r"^  (\w+)", listing, re.MULTILINE)
    assert {"watch", "demo", "stats", "dump", "timing"} <= set(names)
    return names


def test_version(cunetmon):
    assert re.fullmatch(r"cunetmon \d+\.\d+\.\d+\n(Built without .*\n)*", cunetmon("--version").stdout)


def test_each_command_has_help_that_fits_a_terminal(cunetmon):
    for name in commands(cunetmon):
        text = cunetmon(name, "--help").stdout
        assert text == cunetmon("help", name).stdout == cunetmon("-h", name).stdout
        assert f"Example:\n  cunetmon {name}" in text
        assert max(map(len, text.splitlines())) <= 80


@pytest.mark.parametrize("name", ["stats", "dump", "timing"])
def test_the_example_in_the_help_runs(cunetmon, name):
    example = shlex.split(cunetmon(name, "--help").stdout.splitlines()[-1])
    assert cunetmon(*example[1:]).stdout


def test_the_docs_have_each_command_and_option(cunetmon):
    page = (SOURCE / "docs" / "commands.md").read_text()
    manual = "".join(path.read_text() for path in (SOURCE / "docs").glob("*.md"))
    for name in commands(cunetmon):
        assert re.search(rf"`cunetmon \[?{name}", page), name
        for option in re.findall(r"^  (?:-\w, )?(--[\w-]+)", cunetmon(name, "--help").stdout, re.MULTILINE):
            assert option in manual, option


@pytest.mark.parametrize("words", [
    ["--fs", "3", "--baud", "6M", "timing"],
    ["--fs=3", "timing", "--baud=6000000"],
    ["TIMING", "--FS", "03h", "--baud", "6 MBPS"],
    ["timing", "--fs", "9", "--fs", "3", "--baud", "6m", "--long-frame=no", "--"],
])
def test_options_stand_anywhere_in_any_form(cunetmon, words):
    assert cunetmon(*words).stdout == cunetmon("timing", "--fs", "3", "--baud", "6M").stdout


def test_a_value_is_not_taken_for_the_command(cunetmon, tmp_path):
    (tmp_path / "dump").write_bytes((SOURCE / "data" / "layouts" / "reference.layout").read_bytes())
    assert cunetmon("--layout", "dump", "stats", CLEAN, cwd=tmp_path).stdout.startswith("Source")


@pytest.mark.parametrize("name", ["capture", "--json", "stats"])
def test_a_file_may_have_any_name(cunetmon, tmp_path, name):
    (tmp_path / name).write_bytes(CLEAN.read_bytes())
    assert cunetmon("stats", "--", name, cwd=tmp_path).stdout.startswith(f"Source     {name} ")


@pytest.mark.parametrize("words, message", [
    ([], "cunetmon --help"),
    (["stast", CLEAN], "did you mean 'stats'?"),
    (["--json", "dmup", CLEAN], "did you mean 'dump'?"),
    (["help", "recrod"], "did you mean 'record'?"),
    (["--help", "lern"], "did you mean 'learn'?"),
    (["--verison"], "did you mean --version?"),
    (["stats", CLEAN, "--bus", "HSL"], "did you mean 'hls'?"),
    (["stats", CLEAN, "--polarity", "invert"], "did you mean 'inverted'?"),
    (["stats", CLEAN, "--layout", "refrence"], "did you mean 'reference'?"),
    (["dump", CLEAN, "--event", "mail,lcaer"], "did you mean 'lcare'?"),
    (["stats", "sim:dmeo"], "did you mean 'demo'?"),
    (["stats", "sigork:demo"], "did you mean 'sigrok:'?"),
    (["run", "--station", "smi", "-c", "regs"], "did you mean 'sim'?"),
    (["xyzzy"], "neither a command nor a file"),
    (["stats"], "needs SOURCE or --station"),
    (["stats", CLEAN, "second.sr"], "'second.sr' is one operand too many"),
    (["stats", CLEAN, "--jsno"], "did you mean --json?"),
    (["stats", CLEAN, "-json"], "did you mean --json?"),
    (["--buad", "12M", "stats", CLEAN], "did you mean --baud?"),
    (["stats", CLEAN, "--baud"], "--baud needs a value"),
    (["stats", CLEAN, "--channel", "--json"], "--channel needs a value"),
    (["stats", CLEAN, "--baud", "fast"], "--baud: 'fast' is not a rate"),
    (["stats", CLEAN, "--bus", "can"], "cunet, hls, raw"),
    (["stats", CLEAN, "--duration", "0"], "above 0"),
    (["stats", CLEAN, "--members", "0,64"], "out of range"),
    (["dump", CLEAN, "--event", "mail,mial"], "'mial' is not one of packet, error"),
    (["dump", CLEAN, "--from", "2s", "--to", "1s"], "--to is before --from"),
    (["dump", CLEAN, "--bus", "raw", "--sa", "1"], "leave out --sa"),
    (["dump", CLEAN, "--event", "burst"], "--bus raw"),
    (["timing", "--fs", "64"], "1 to 63"),
    (["timing", "--size", "257"], "1 to 256"),
])
def test_bad_usage_gets_one_message(cunetmon, words, message):
    done = cunetmon(*words, status=2)
    assert message in done.stderr and done.stderr.count("\n") == 1 and done.stdout == ""


@pytest.mark.parametrize("words, text, meant", [
    (["sim", "-o", "-"], "[netwrok]\nfs = 3\n", "network"),
    (["sim", "-o", "-"], "[network]\nbuad = 3M\n", "baud"),
    (["stats", CLEAN, "--layout"], "[layout]\nstart = 1001\n[fields]\nstauts = fs+1\n", "status"),
    (["stats", CLEAN, "--map"], "format = 1\n[value]\nadress = 0\n", "address"),
    (["run", "--station", "sim"], "read mrf\n", "MFR"),
])
def test_a_name_mistyped_in_a_file_gets_a_suggestion(cunetmon, tmp_path, words, text, meant):
    (tmp_path / "typed").write_text(text)
    assert f"did you mean '{meant}'?" in cunetmon.refusal(*words, tmp_path / "typed")


@pytest.mark.parametrize("words", [["stats", CLEAN, "--bus", "ethernet"], ["stats", CLEAN, "--layout", "ref.layout"]])
def test_a_far_name_gets_no_suggestion(cunetmon, words):
    assert "did you mean" not in cunetmon.refusal(*words)


def test_names_are_harmless_in_messages_and_results(cunetmon, tmp_path):
    name = os.fsdecode(b"\x1b[2J\xff\xc2\x9b\xe2\x80\xae" + "工場.sr".encode())
    shown = r"\x1b[2J\xff\xc2\x9b\xe2\x80\xae" + "工場.sr"
    assert shown in cunetmon.refusal("stats", name, cwd=tmp_path)
    (tmp_path / name).write_bytes(CLEAN.read_bytes())
    assert shown in cunetmon("stats", name, cwd=tmp_path).stdout
    assert cunetmon("stats", "--json", name, cwd=tmp_path).stdout.isascii()
    assert cunetmon.stats(name, cwd=tmp_path)["source"].endswith("工場.sr")


def run_into(cunetmon, sink, words):
    return subprocess.run([cunetmon.path, *words], stdout=sink, stderr=subprocess.PIPE, text=True, timeout=60,
                          check=False)


WRITERS = [["--help"], ["timing"], ["stats", CLEAN], ["dump", "sim:demo"]]


@pytest.mark.parametrize("words", WRITERS)
def test_a_closed_pipe_ends_quietly(cunetmon, words):
    reader, writer = os.pipe()
    os.close(reader)
    done = run_into(cunetmon, writer, words)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("words", WRITERS)
def test_a_full_disk_is_reported(cunetmon, words):
    with open("/dev/full", "wb") as full:
        done = run_into(cunetmon, full, words)
    assert done.returncode == 2 and "No space left" in done.stderr
