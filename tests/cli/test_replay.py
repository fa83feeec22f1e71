"""The replay's controls, the console pane and the ways out, driven by keys in tmux."""
import os
import re
import select
import shlex
import signal

import pytest
from conftest import PROGRAM, VECTORS


@pytest.fixture(scope="module", name="recording")
def recording_fixture(cunetmon, tmp_path_factory):
    path = tmp_path_factory.mktemp("replay") / "demo.pcapng"
    cunetmon("record", "sim:demo", "--duration", "4s", "-o", path)
    return path


def counts(screen):
    return {name: int(value) for name, value in re.findall(r"(LCARE|bad|good) (\d+)", screen.splitlines()[2])}


def counts_of(summary):
    packets = summary["packets"]
    return {"LCARE": summary["lcare"], "good": packets["good"], "bad": sum(packets.values()) - packets["good"]}


def time_of(screen):
    return float(re.search(r" (\d+\.\d+) s", screen)[1])


def go(terminal, time_s):
    terminal.press("g", f"{time_s}s", "Enter")
    return terminal.wait_for(rf"PAUSED[^\n]* {time_s:.6f} s.*Overview")


def moved(terminal, *keys):
    before = time_of(terminal.screen())
    terminal.press(*keys)
    return terminal.wait_for(rf"PAUSED (?!{before:.6f})")


def program_id(terminal):
    shell = terminal.tmux("display-message", "-p", "#{pane_pid}").strip()
    with open(f"/proc/{shell}/task/{shell}/children", encoding="ascii") as children:
        return int(children.read().split()[-1])


def test_a_seek_shows_what_playing_showed_and_speed_changes_no_count(cunetmon, terminal, recording):
    terminal.start(PROGRAM, recording)
    terminal.wait_for("playing")
    first = go(terminal, 3.5)
    terminal.press("+", "+", "+", "+", "Space")
    assert counts(terminal.wait_for("ended")) == counts_of(cunetmon.stats(recording))
    terminal.press("=")
    assert counts(go(terminal, 0.25))["good"] < counts(first)["good"]
    assert go(terminal, 3.5).splitlines()[1:] == first.splitlines()[1:]


def test_steps_and_jumps(cunetmon, terminal, recording):
    events = cunetmon.events(recording, "--event", "error,mail", "--from", "1s")
    terminal.start(PROGRAM, recording)
    terminal.wait_for("playing")
    good = counts(go(terminal, 1))["good"]
    assert counts(moved(terminal, "."))["good"] == good + 1
    assert counts(moved(terminal, ">"))["good"] in (good + 52, good + 53)
    assert counts(moved(terminal, "<"))["good"] == good + 1
    assert counts(moved(terminal, ","))["good"] == good
    for key, kind in (("e", "error"), ("m", "mail")):
        go(terminal, 1)
        first, second = [event["t"] for event in events if event["event"] == kind][:2]
        for press, expected in ((key, first), (key, second), (key.upper(), first)):
            assert 0 < time_of(moved(terminal, press)) - expected < 0.004
    terminal.press("g", "soon", "Enter")
    terminal.wait_for("soon")
    terminal.press("g", *"end", "Enter")
    terminal.wait_for("ended")
    terminal.press("l")
    terminal.wait_for("No later LCARE")


def test_pausing_a_pipe_freezes_the_view_and_not_the_counting(terminal, tmp_path):
    done = tmp_path / "done"
    feed = shlex.join([PROGRAM, "sim", "demo", "--duration", "3s", "-o", "-"])
    terminal.start(PROGRAM, "-", "--rate", "48M",
                   before=f"({feed}; touch {shlex.quote(str(done))}; tmux wait-for -S fed) |")
    terminal.wait_for("good [1-9]")
    terminal.press("Space")
    frozen = terminal.wait_for("PAUSED")
    terminal.tmux("wait-for", "fed")
    assert done.exists() and counts(terminal.screen()) == counts(frozen)
    terminal.press("G")
    assert counts(terminal.wait_for("ended"))["good"] > 60000


def test_the_console_commands_the_station_while_the_screen_moves(terminal, tmp_path):
    terminal.start(PROGRAM, "demo", before=f"XDG_STATE_HOME={tmp_path}")
    terminal.wait_for("passive.*good [1-9]")
    terminal.press(":", "read CC")
    for size in ((3, 2), (30, 6), (100, 40)):
        terminal.resize(*size)
    half_typed = terminal.wait_for(r"\A([^\n]*\n){2}[^\n]*good \d+.*^cunet> read CC$")
    terminal.wait_for(rf"good (?!{counts(half_typed)['good']}\b)")
    terminal.press("R", "Enter", "joi", "Tab", "60", "Enter", "ping 4", "Enter", "read NOPE", "Enter")
    terminal.wait_for(r"JOINED.*MKY44_v0.*joined as SA 60.*sent PING to SA 4.*NOPE.*NOPE")
    terminal.press("sleep 1h", "Enter")
    waiting = terminal.wait_for(r"\(running\)>")
    terminal.wait_for(rf"good (?!{counts(waiting)['good']}\b)")
    terminal.press("C-c")
    terminal.wait_for(r"^cunet \(joined\)>$")
    terminal.press("Up", "Up", "Up")
    terminal.wait_for(r"sleep 1h.*^cunet \(joined\)> ping 4$")
    terminal.press("Escape")
    terminal.wait_for("q quit")
    terminal.press("5")
    terminal.wait_for(r"ping +src=60 dst=4")
    terminal.press("q")
    terminal.wait_for_exit(0)
    assert "ping 4\n" in (tmp_path / "cunetmon" / "history").read_text()


def test_the_mouse_and_help(terminal, recording):
    terminal.start(PROGRAM, recording)
    tabs = terminal.wait_for("Overview.*Help").splitlines()[23]
    terminal.click(23, tabs.index("Help"))
    terminal.wait_for(r"^Help .* 1-\d+ of")
    terminal.click(10, 10, 65)
    terminal.wait_for(r"^Help .* 4-\d+ of")
    terminal.press("-l", "\x1b[99;7q")
    terminal.press(":")
    terminal.wait_for("needs a station")


@pytest.mark.parametrize("way", ["hang-up", "terminate"])
def test_a_way_out_flushes_the_recording(cunetmon, terminal, tmp_path, way):
    path = tmp_path / "left.pcapng"
    # A hang-up can stall ASan's leak check.
    terminal.start(PROGRAM, "demo", "--record", path, before="ASAN_OPTIONS=detect_leaks=0" if way == "hang-up" else "")
    seen = counts(terminal.wait_for(r"good [1-9]\d{3}"))["good"]
    process = os.pidfd_open(program_id(terminal))
    if way == "hang-up":
        terminal.tmux("new-window", "-d", "sleep 120", ";", "kill-window")
    else:
        signal.pidfd_send_signal(process, signal.SIGTERM)
        terminal.wait_for_exit(0)
    assert select.select([process], [], [], 30)[0]
    os.close(process)
    assert "cut short" not in cunetmon("stats", path).stderr
    assert cunetmon.stats(path)["packets"]["good"] >= seen


def test_an_spi_capture_goes_back(terminal):
    terminal.start(PROGRAM, VECTORS / "spi-start-up.sr", "--bus", "spi")
    assert "transfers 12" in terminal.wait_for("ended")
    terminal.press("g", "1ms", "Enter")
    assert "transfers 4" in terminal.wait_for(r"PAUSED[^\n]* 0.001000 s")
