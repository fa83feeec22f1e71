"""With no --layout, a run learns one from its first traffic, or finds one that was saved."""
import json
import random
import re
import shutil

import pytest
from conftest import CAPTURES, PROGRAM, SOURCE, VECTORS

FILES = SOURCE / "tests" / "files"
LAYOUT = CAPTURES / "other-cunet.layout"
BLOCK = "1f2e3d4c5b6a7988"
RATE = ["--rate", "48M"]
STATIONS = f"[station 2]\ndata = {BLOCK}\n[station 0,3,5,6,9,11]\nvalues = random\n"
FLIP = "[flip]\nstation = 5\nfrom = cycle 10\nuntil = cycle 11\n"
MEMBERS = [0, 2, 3, 5, 6, 9, 11]


def site(folder, more="", cycles=300, layout=LAYOUT, stations=STATIONS, name="site.bin"):
    """Its scenario, as a source; `name` is for the capture that capture() makes of it."""
    shutil.copy(layout, folder / "true.layout")
    path = folder / f"{name}.ini"
    path.write_text(f"length = {cycles} cycles\n[network]\nfs = 11\nlayout = true.layout\n{stations}{more}")
    return f"sim:{path}"


def capture(cunetmon, folder, name="site.bin", **options):
    cunetmon("sim", site(folder, name=name, **options).removeprefix("sim:"), "-o", folder / name, *RATE)
    return folder / name


def counts(summary):
    return summary["packets"], summary["lcare"], summary["links"], \
        [(row["sa"], row["good"], row["errors"]) for row in summary["stations"]]


def test_it_is_learnt_and_holds_from_the_first_packet(cunetmon, tmp_path):
    source = site(tmp_path, FLIP)
    done = cunetmon("stats", "--json", source)
    summary = json.loads(done.stdout)
    assert (summary["layout"], summary["layout_from"], summary["layout_since"]) == ("learnt", "learnt", None)
    assert (summary["numbering"], summary["packets"]["crc"]) == ("packets", 1)
    assert counts(summary) == counts(cunetmon.stats(source, "--layout", LAYOUT))
    assert done.stderr.count("\n") == 1 and "was learnt from the traffic" in done.stderr


def test_layout_none_learns_nothing(cunetmon, tmp_path):
    summary = cunetmon.stats(site(tmp_path, FLIP), "--layout", "none")
    assert (summary["layout"], summary["layout_from"], summary["data_order"]) == (None, None, None)
    assert (summary["numbering"], summary["packets"]["crc"]) == ("guess", None)


def test_the_reference_layout_needs_no_learning(cunetmon):
    done = cunetmon("stats", "--json", VECTORS / "clean.sr")
    assert (json.loads(done.stdout)["layout_from"], done.stderr) == ("reference", "")


def test_every_report_says_what_is_a_guess(cunetmon, tmp_path):
    source = site(tmp_path)
    text = cunetmon("stats", source, "--html", tmp_path / "page.html").stdout
    for report in text, (tmp_path / "page.html").read_text():
        assert "learnt from this traffic" in report and re.search("Data order.*a GUESS", report, re.S)
    assert cunetmon.stats(source)["data_order"] == "guess"
    assert "order of the data's bits and bytes is a guess" in cunetmon("dump", source).stderr
    assert cunetmon.stats(source, "--layout", LAYOUT)["data_order"] == "settled"


def test_a_file_a_pipe_and_a_recording_give_the_same(cunetmon, tmp_path):
    path = capture(cunetmon, tmp_path, more="[flip]\nprobability = 1%\n", cycles=1200)
    cunetmon("record", path, *RATE, "-o", tmp_path / "site.pcapng")
    events = cunetmon.events(path, *RATE, "--threads", 2)
    assert any(event.get("error") == "crc" for event in events)
    assert cunetmon.events(path, *RATE, "--threads", 1) == events
    assert cunetmon.events("-", *RATE, stdin=path.read_bytes()) == events
    replayed = cunetmon.events(tmp_path / "site.pcapng")
    assert [{key: event[key] for key in first} for event, first in zip(replayed, events, strict=True)] == events


def test_a_recording_of_errors_keeps_what_the_layout_was_learnt_from(cunetmon, tmp_path):
    source = site(tmp_path, FLIP, cycles=3000)
    whole = cunetmon.stats(source, "--record", tmp_path / "site.pcapng", "--keep", "errors")
    assert counts(cunetmon.stats(tmp_path / "site.pcapng")) == counts(whole)


def test_what_was_held_back_is_decoded_when_the_source_fails(cunetmon, tmp_path):
    cunetmon("record", site(tmp_path), "-o", tmp_path / "site.pcapng")
    whole = (tmp_path / "site.pcapng").read_bytes()
    (tmp_path / "cut.pcapng").write_bytes(whole[:len(whole) // 8 * 4] + b"\xff" * 4096)
    done = cunetmon("dump", tmp_path / "cut.pcapng", "--event", "packet", status=None)
    assert done.stdout.count("\n") > 600 and "was learnt" in done.stderr


def test_it_is_learnt_later_if_the_first_traffic_teaches_nothing(cunetmon, tmp_path):
    """Two stations that hold still have too few different packets to show a CRC."""
    stations = "[station 2,3]\n[station 5,6,9]\nvalues = random\n[absent]\nstation = 5,6,9\nuntil = cycle 2500\n"
    done = cunetmon("stats", "--json", site(tmp_path, stations=stations, cycles=5000))
    summary = json.loads(done.stdout)
    assert "only their timing is used" in done.stderr and re.search("from .* on, the packet layout was", done.stderr)
    assert summary["layout_since"] > 0 and [row["sa"] for row in summary["stations"]] == [2, 3, 5, 6, 9]
    assert summary["errors"] == 0


def test_it_goes_on_after_a_resize(cunetmon, tmp_path):
    source = site(tmp_path, "[resize]\nstation = 2\nfs = 20\nat = cycle 1000\n", cycles=1400)
    assert counts(cunetmon.stats(source)) == counts(cunetmon.stats(source, "--layout", LAYOUT))


def joined(cunetmon, folder, layout_text):
    """A capture in one layout, and after a pause one in another."""
    (folder / "second.layout").write_text(layout_text)
    first = capture(cunetmon, folder, cycles=1000).read_bytes()
    second = capture(cunetmon, folder, name="second.bin", layout=folder / "second.layout").read_bytes()
    (folder / "both.bin").write_bytes(first + first[-1:] * 1_000_000 + second)
    return cunetmon("stats", "--json", folder / "both.bin", *RATE)


def test_another_layout_is_learnt_when_the_first_stops_fitting(cunetmon, tmp_path):
    done = joined(cunetmon, tmp_path, LAYOUT.read_text().replace("0x1021", "0x8005"))
    summary = json.loads(done.stdout)
    assert "no longer fit the layout, so a new one was learnt" in done.stderr
    assert summary["packets"]["crc"] == 0 and summary["packets"]["good"] >= 1298 * len(MEMBERS)


def test_timing_takes_over_when_no_layout_fits_any_more(cunetmon, tmp_path):
    done = joined(cunetmon, tmp_path, re.sub(r"(?s)crc = 16.*?\[kind]", "unknown = 16\n[kind]", LAYOUT.read_text()))
    summary = json.loads(done.stdout)
    assert "no longer fit the layout, so only their timing is used" in done.stderr
    assert (summary["layout"], summary["packets"]["format"]) == (None, 0)
    assert summary["packets"]["good"] >= 1298 * len(MEMBERS)


@pytest.mark.parametrize("fault", ["noise", "flip"])
def test_a_bad_spell_on_the_line_does_not_cost_the_layout(cunetmon, tmp_path, fault):
    source = site(tmp_path, f"[{fault}]\nwhere = tap\nfrom = cycle 1000\nuntil = cycle 1100\n", cycles=1400)
    summary = cunetmon.stats(source)
    assert summary["layout_since"] is None
    assert counts(summary)[1:] == counts(cunetmon.stats(source, "--layout", LAYOUT))[1:]


def test_nothing_is_learnt_from_noise_or_another_bus(cunetmon, tmp_path):
    (tmp_path / "noise.bin").write_bytes(random.Random(1).randbytes(1 << 20))
    for source in [tmp_path / "noise.bin", *RATE], [FILES / "not-cunet-biphase.sr"], \
            [VECTORS / "hls-half-duplex.sr", "--bus", "cunet"]:
        assert "was learnt" not in cunetmon.refusal("stats", *source, status=1)


def test_a_saved_layout_is_recognised_by_its_crc(cunetmon, tmp_path, data_folder):
    assert str(data_folder) in cunetmon("learn", site(tmp_path), "--save", "--known", f"2={BLOCK}").stderr
    done = cunetmon("stats", "--json", site(tmp_path, cycles=5))
    summary = json.loads(done.stdout)
    assert (summary["layout_from"], summary["data_order"]) == ("saved", "settled")
    assert summary["stations"][1]["data"] == BLOCK
    assert str(next(data_folder.glob("*.layout"))) in done.stderr
    assert cunetmon.stats(VECTORS / "unknown-layout.sr")["layout_from"] == "learnt"
    assert cunetmon.stats(site(tmp_path), "--layout", "none")["layout"] is None


def test_a_guess_stays_one_when_it_is_saved_and_the_older_file_is_kept(cunetmon, tmp_path, data_folder):
    cunetmon("learn", site(tmp_path), "--save", "--known", f"2={BLOCK}")
    older = next(data_folder.iterdir()).read_text()
    cunetmon("learn", site(tmp_path), "--save")
    summary = cunetmon.stats(site(tmp_path))
    assert (summary["layout_from"], summary["data_order"]) == ("saved", "guess")
    assert [path.read_text() for path in data_folder.glob("*.old")] == [older]


def test_a_damaged_saved_layout_is_passed_over(cunetmon, tmp_path, data_folder):
    data_folder.mkdir(parents=True)
    (data_folder / "torn.layout").write_text(LAYOUT.read_text()[:100])
    (data_folder / "folder.layout").mkdir()
    done = cunetmon("stats", "--json", site(tmp_path))
    assert json.loads(done.stdout)["layout_from"] == "learnt"
    assert done.stderr.count("a saved layout is passed over") == 2 and "torn.layout" in done.stderr


def test_a_folder_that_cannot_be_made_is_named(cunetmon, tmp_path, data_folder):
    data_folder.parents[1].write_text("a file")
    assert "XDG_DATA_HOME" in cunetmon.refusal("learn", site(tmp_path), "--save")


def test_keys_step_through_the_orders_and_save_the_right_one(cunetmon, terminal, tmp_path, data_folder):
    terminal.start(PROGRAM, "watch", site(tmp_path), columns=120)
    terminal.wait_for(r"data order guessed \(o\) +layout learnt")
    terminal.press("2", "g", "end", "Enter")
    shown = set()
    for order in range(2, 34):
        terminal.press("o")
        screen = terminal.wait_for(rf"Order ({order}|1) of")
        shown.add(re.search(r"Order \d+ of \d+: (.*?)\.", screen)[1])
        if BLOCK in screen.lower().replace(" ", ""):
            break
    assert len(shown) == order - 1
    terminal.press("S", "y", "Enter")
    assert "data order guessed" not in terminal.wait_for("The layout is saved")
    terminal.press("g", "50ms", "Enter")
    assert BLOCK in terminal.wait_for("PAUSED 0.05").lower().replace(" ", "")
    summary = cunetmon.stats(site(tmp_path))
    assert (summary["layout_from"], summary["data_order"]) == ("saved", "settled")
    assert summary["stations"][1]["data"] == BLOCK
    assert len(list(data_folder.iterdir())) == 1
