"""An installed cunetmon, used from a folder with nothing in it. tests/installed.sh runs these."""
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import SOURCE

PREFIX = Path(os.environ.get("CUNETMON_PREFIX", "")).resolve()
DATA = PREFIX / "share" / "cunetmon"
LACKS = os.environ.get("CUNETMON_LACKS", "").split()

# `make check` has nothing installed to test.
__test__ = "CUNETMON_PREFIX" in os.environ


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_demo_runs(cunetmon, terminal):
    assert Path(cunetmon.path) == PREFIX / "bin" / "cunetmon"
    terminal.start(cunetmon.path, "demo")
    terminal.wait_for("12 Mbps +FS 63 .* good [1-9]")
    terminal.press("q")
    terminal.wait_for_exit(0)


def test_a_station_script_runs(cunetmon):
    text = cunetmon("run", "--station", "sim", DATA / "examples" / "scan.cun").stdout
    assert "Members:" in text and "MFR" in text


def test_a_scenario_makes_its_capture_and_a_layout_reads_it(cunetmon):
    cunetmon("sim", DATA / "captures" / "healthy.ini", "-o", "made.sr")
    made = cunetmon.stats("made.sr", "--layout", DATA / "layouts" / "reference.layout")
    assert made["packets"]["good"] > 0
    assert made["packets"] == cunetmon.stats(DATA / "captures" / "healthy.sr")["packets"]


def test_the_dissector_finds_its_layouts(cunetmon):
    if shutil.which("tshark") is None:
        pytest.skip("tshark is not installed")
    cunetmon("record", "sim:demo", "--duration", "20ms", "-o", "site.pcapng")
    script = DATA / "wireshark" / "cunetmon.lua"
    senders = subprocess.run(["tshark", "-X", f"lua_script:{script}", "-r", "site.pcapng", "-T", "fields", "-e",
                              "cunetmon.sa"], capture_output=True, text=True, check=True).stdout.split()
    assert {"0", "4", "5"} <= set(senders)


def test_no_file_is_left_out():
    for folder, home in (("captures", DATA), ("data/examples", DATA), ("data/layouts", DATA),
                         ("data/wireshark", DATA), ("docs", PREFIX / "share" / "doc" / "cunetmon")):
        wanted = {path.name for path in (SOURCE / folder).iterdir()
                  if path.is_file() and path.suffix not in (".py", ".mk", ".inc")}
        assert wanted <= {path.name for path in (home / Path(folder).name).iterdir()}
    assert len(list(PREFIX.glob("share/man/man[157]/cunetmon*"))) == 7
    assert list(PREFIX.glob("share/bash-completion/completions/cunetmon*"))
    assert list(PREFIX.glob("share/zsh/*/_cunetmon"))
    assert any((root / "lib/udev/rules.d/60-cunetmon-usb.rules").is_file() for root in (PREFIX, PREFIX.parent))


def test_the_links_between_pages_lead_somewhere():
    pages = list((PREFIX / "share" / "doc" / "cunetmon").glob("**/*.md"))
    assert len(pages) > 20
    for page in pages:
        for target in re.findall(r"\]\(((?:\.\./)?(?:docs|captures|data)[^)#]*|[\w-]+\.md)",
                                 page.read_text()):
            assert (page.parent / target).exists(), (page, target)


@pytest.mark.parametrize("library, words, status", [
    ("libsigrok", ["stats", "sigrok:demo"], 2),
    ("libftdi", ["run", "--station", "ftdi", "-c", "regs"], 3),
])
def test_it_says_what_it_lacks(cunetmon, library, words, status):
    linked = subprocess.run(["readelf", "-d", cunetmon.path], capture_output=True, text=True, check=True).stdout
    lacking = library not in linked
    assert lacking or library not in LACKS
    for option in ("--version", "--help"):
        assert (f"Built without {library}" in cunetmon(option).stdout) == lacking
    if lacking:
        assert f"built without {library}" in cunetmon.refusal(*words, status=status)
