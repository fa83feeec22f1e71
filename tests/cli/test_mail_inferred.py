"""Mail through a learnt layout, which has no mail fields."""
import pytest
from conftest import PROGRAM, SOURCE, VECTORS

CASES = SOURCE / "tests" / "cases"
MACHINE = f"sim:{CASES / 'machine.ini'}"
NETWORK = (f"length = 500 cycles\n[network]\nfs = 15\nlayout = {CASES / 'other.layout'}\n"
           "[station 1-4]\nvalues = random\n")


@pytest.fixture(name="layout", scope="module")
def layout_fixture(cunetmon, tmp_path_factory):
    path = tmp_path_factory.mktemp("learnt") / "m.layout"
    cunetmon("learn", MACHINE, "-o", path, "--known", "12=1f2e3d4c5b6a7988")
    return path


def site(tmp_path, text):
    (tmp_path / "site.ini").write_text(NETWORK + text)
    return f"sim:{tmp_path / 'site.ini'}"


def test_a_layout_learnt_with_no_option_gives_the_mails(cunetmon, tmp_path):
    cunetmon("learn", MACHINE, "-o", tmp_path / "m.layout")
    mails = cunetmon.events(MACHINE, "--layout", tmp_path / "m.layout", "--event", "mail")
    assert [(mail["src"], mail["dst"], mail["result"], mail["bytes"]) for mail in mails] == [(2, None, "ok", 24)] * 5


def test_what_is_inferred_is_marked(cunetmon, layout):
    mails = cunetmon.events(MACHINE, "--layout", layout, "--event", "mail")
    assert [(mail["text"], mail["retries"], mail["cycles"], mail["inferred"]) for mail in mails] == [
        ("recipe 12 loaded OK.....", 0, 6, True)] * 5
    assert " dst=? result=ok retries=0 cycles=6 bytes=24 inferred " in cunetmon(
        "dump", MACHINE, "--layout", layout, "--event", "mail").stdout
    summary = cunetmon.stats(MACHINE, "--layout", layout)
    assert (summary["mail"]["ok"], summary["mail_unknown"], summary["mail_inferred"]) == (5, 0, True)
    assert "ok 5, nordy 0, noex 0; retries 0 (inferred)" in cunetmon("stats", MACHINE, "--layout", layout).stdout
    assert cunetmon.stats(MACHINE, "--layout", CASES / "other.layout")["mail_inferred"] is False


def test_other_traffic_is_no_mail(cunetmon, layout, tmp_path):
    source = site(tmp_path, "[station 30]\n[jammer]\nstation = 9\n[noise]\nprobability = 2%\n"
                            "[ping]\nstation = 1\nto = 2\nevery = 7 cycles\n")
    truth = {event["event"] for event in cunetmon.events(source, "--layout", CASES / "other.layout")}
    assert {"break", "ping", "call", "error"} <= truth
    assert cunetmon.events(source, "--layout", layout, "--event", "mail") == []


def test_a_sender_that_stops_has_no_result(cunetmon, layout, tmp_path):
    source = site(tmp_path, "[mail]\nstation = 1\nto = 2\nat = cycle 50\nbytes = 200\n"
                            "[absent]\nstation = 1\nfrom = cycle 60\n")
    mail, = cunetmon.events(source, "--layout", layout, "--event", "mail")
    assert (mail["src"], mail["result"], mail["bytes"], mail["data"]) == (1, None, None, None)
    assert "noex 0, unknown 1;" in cunetmon("stats", source, "--layout", layout).stdout


def test_a_stations_own_mail_counts_once(cunetmon, layout, tmp_path):
    source = site(tmp_path, "[mail]\nstation = 1\nto = 7\nat = cycle 400\ntext = in\n")
    mails = cunetmon.events(source, "--layout", layout, "--event", "mail", "--station", "sim",
                            "-c", "join 7", "-c", 'mail send 2 "out"')
    assert [(mail["src"], mail["text"].rstrip(".")) for mail in mails] == [(7, "out"), (1, "in")]


def test_an_event_that_the_layout_cannot_give_says_so(cunetmon, layout):
    done = cunetmon("dump", MACHINE, "--layout", layout, "--event", "ping,break,mail")
    assert "cannot give ping events" in done.stderr and "cannot give break events" in done.stderr
    assert "mail events" not in done.stderr
    assert "cannot give mail events" in cunetmon("dump", MACHINE, "--layout", "none", "--event", "mail").stderr
    assert "cannot give" not in cunetmon("dump", MACHINE, "--layout", CASES / "other.layout", "--event", "ping").stderr


def test_a_capture_from_another_encoder_gives_the_mail_that_its_fields_hold(cunetmon, tmp_path):
    capture, blind = VECTORS / "mail-and-control.sr", tmp_path / "blind.layout"
    blind.write_text("[layout]\nstart = 10011001 10011001 10011001 10010110\n[fields]\nunknown1 = 4\nsa = 6\n"
                     "unknown2 = 20\ndata = 64\nstatus = fs+1 lsb-first\ncrc = 16\n"
                     "[crc]\npolynomial = 0x8005\ninitial = 0xFFFF\n")
    read, inferred = [[[mail[key] for key in ("src", "result", "retries", "data")]
                       for mail in cunetmon.events(capture, "--event", "mail", "--layout", layout)]
                      for layout in ("reference", blind)]
    assert {mail[1] for mail in read} == {"ok", "nordy", "noex"} and inferred == read


def test_the_screen_marks_inferred_mail(terminal, layout):
    terminal.start(PROGRAM, MACHINE, "--layout", layout)
    terminal.wait_for("q quit")
    terminal.press("4")
    screen = terminal.wait_for(r"~ok +recipe 12")
    assert "~ inferred" in screen and "SA 2 to SA ?: delivered (inferred)" in screen
