"""The man pages, the shells' completion and the udev rules, against the program's own tables."""
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import PROGRAM, SOURCE
from test_usage import commands

MAN = Path(PROGRAM).parent / "man"
COMPLETION = SOURCE / "data" / "completion"


def need(tool):
    return shutil.which(tool) or pytest.skip(f"{tool} is not installed")


def shown(page):
    text = subprocess.run([need("mandoc"), "-Tutf8", "-Owidth=1000", MAN / page], capture_output=True, text=True,
                          check=True).stdout
    return re.sub(r"(?s).\x08", "", text)


def options(cunetmon, name):
    return re.findall(r"^  (?:-\w, )?(--[\w-]+)", cunetmon(name, "--help").stdout, re.MULTILINE)


def test_the_man_pages_are_clean():
    pages = sorted(MAN.glob("cunetmon*.[157]"))
    assert len(pages) == 7
    done = subprocess.run([need("mandoc"), "-Tlint", *pages], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout + done.stderr) == (0, "")
    for page in pages:
        assert not re.search(r"```|\]\(|\|---|\*\*|@(commands|section|docdir)", shown(page)), page


def test_the_man_page_has_each_command_with_its_options(cunetmon):
    parts = re.split(r"(?m)^   (\w+)\n", shown("cunetmon.1"))
    sections = dict(zip(parts[1::2], parts[2::2]))
    assert list(sections) == commands(cunetmon)
    for name, text in sections.items():
        assert set(options(cunetmon, name)) - {"--help"} <= set(re.findall(r"--[\w-]+", text)), name


def test_the_console_page_has_each_command(cunetmon):
    verbs = [line.split("\t")[0] for line in cunetmon("--complete", "run", "-c", "").stdout.splitlines()]
    assert {"read", "mail send", "quit"} <= set(verbs)
    page = shown("cunetmon-console.7")
    assert [verb for verb in verbs if not re.search(rf"(?m)^ +{verb}\b", page)] == []


@pytest.mark.parametrize("page, text", [
    ("capture.5", "captures"), ("console.7", "console"), ("layout.5", "layouts"), ("map.5", "maps"),
    ("recording.5", "recordings"), ("scenario.5", "simulator"),
])
def test_a_page_loses_no_word_of_its_text(page, text):
    source = re.sub(r"\]\([^)]*\)|```\w+", " ", (SOURCE / "docs" / f"{text}.md").read_text().split("\n", 1)[1])
    words = [set(re.findall(r"[a-z0-9]+", both.lower())) for both in (source, shown(f"cunetmon-{page}"))]
    assert words[0] - words[1] == set()


def offered(cunetmon, *words):
    return [line.split("\t")[0] for line in cunetmon("--complete", *words).stdout.splitlines()]


def test_each_command_and_option_is_offered(cunetmon):
    assert offered(cunetmon, "") == commands(cunetmon)
    for name in commands(cunetmon):
        assert offered(cunetmon, name, "--") == options(cunetmon, name)


def test_only_what_a_command_takes_is_offered(cunetmon):
    assert offered(cunetmon, "sim", "--bus", "") == ["cunet", "hls"]
    assert offered(cunetmon, "stats", "--duplex", "") == ["half", "full"]
    assert offered(cunetmon, "timing", "") == offered(cunetmon, "stats", "--fs", "") == []
    assert offered(cunetmon, "record", "-o", "") == [":files"]


SHELLS = {
    "bash": (["--norc", "--noprofile"], f"source '{COMPLETION}/cunetmon.bash'"),
    "zsh": (["-f"], f"fpath=('{COMPLETION}' $fpath); autoload -U compinit; compinit -u -D"),
}
# What is typed before the Tab, and what the line then holds once a % is typed too.
LINES = {
    "rec": "record %",
    "--baud 6M tim": "--baud 6M timing %",
    "stats --pol": "stats --polarity %",
    "stats --polarity i": "stats --polarity inverted %",
    "stats --bus=h": "stats --bus=hls %",
    "dump --event mail,lc": "dump --event mail,lcare %",
    "stats sim:demo-": "stats sim:demo-hls %",
    "stats sigr": "stats sigrok:%",
    "run --station spi": "run --station spidev:%",
    "run -c pee": "run -c peek %",
    "stats lin": r"stats line\ 2.sr %",
    "stats sim:pla": "stats sim:plant.ini %",
    "stats --map=pla": "stats --map=plant.ini %",
    "stats --fs pla": "stats --fs pla%",
}


@pytest.mark.parametrize("shell", SHELLS)
def test_tab_completes_in_the_real_shell(terminal, tmp_path, shell):
    flags, setup = SHELLS[shell]
    for name in ("line 2.sr", "plant.ini"):
        (tmp_path / name).touch()
    terminal.start("env", f"HOME={tmp_path}", need(shell), *flags, columns=200,
                   before=f"cd '{tmp_path}'; PATH='{Path(PROGRAM).parent}':$PATH;")
    terminal.press(f"{setup}; PS1='ready''> '", "Enter")
    terminal.wait_for("^ready>")
    for typed, completed in LINES.items():
        terminal.press("-l", f"cunetmon {typed}\t%")
        assert f"ready> cunetmon {completed}\n" in terminal.wait_for("^ready> cunetmon [^\n]*%$")
        terminal.press("C-u")
        terminal.wait_for("^ready> *$")


def test_the_udev_rules_have_each_device_that_the_program_knows():
    files = ("analyser/live_usb.c", "station/transport/transport.c")
    tables = "".join((SOURCE / "src" / name).read_text() for name in files)
    known = list(dict.fromkeys(re.findall(r"\{0x(\w{4}), 0x(\w{4}),", tables.lower())))
    rules = (SOURCE / "data" / "udev" / "60-cunetmon-usb.rules").read_text()
    assert len(known) > 15 and re.findall(r'idVendor\}=="(\w+)", ATTR\{idProduct\}=="(\w+)"', rules) == known


def test_the_package_has_the_version_of_the_program(cunetmon):
    version = cunetmon("--version").stdout.split()[1]
    assert (SOURCE / "debian" / "changelog").read_text().startswith(f"cunetmon ({version}) ")
