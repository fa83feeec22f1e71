"""The readline console, in a real terminal."""
import re
import time

import pytest


@pytest.fixture(name="console")
def console_fixture(cunetmon, terminal, tmp_path):
    (tmp_path / "cunetmon").mkdir()
    (tmp_path / "cunetmon" / "history").write_text("echo from before\n")
    terminal.start("env", f"XDG_STATE_HOME={tmp_path}", "INPUTRC=/dev/null", cunetmon.path, "run", "--station", "sim",
                   rows=50)
    terminal.wait_for("^cunet>")
    return terminal


def test_completion(console):
    console.press("rea", "Tab", "bc", "Tab", "BSpace", ".bp", "Tab", "Enter")
    console.wait_for(r"read BCR\.BPS *\nBCR\.BPS = 3")
    console.press("repeat 2 mail ", "Tab", "Tab")
    console.wait_for(r"^recv +send")
    console.press("C-u", "echo; write SCR.", "Tab", "Tab")
    assert "SCR.RUN" not in console.wait_for(r"^SCR\.GMM +SCR\.START")


def test_history_is_kept(console, tmp_path):
    console.press("Up", "Enter")
    console.wait_for("^from before$")
    console.press("read CCR", "Enter")
    console.wait_for("MKY44_v0.*^cunet>")
    console.press("C-d")
    console.wait_for_exit(0)
    assert (tmp_path / "cunetmon" / "history").read_text() == "echo from before\nread CCR\n"


def test_faults_and_blocks(console):
    console.press("ping 0", "Enter", "repeat 2", "Enter", "raed", "Enter", "echo again", "Enter", "end ", "Enter")
    console.wait_for(r"join.*^\.\.\.> raed.*did you mean.*^again\nagain$")
    console.press("quit", "Enter")
    console.wait_for_exit(0)


def test_ctrl_c_cancels_only_the_command(console):
    console.press("join 60; sleep 1d; echo never", "Enter")
    console.wait_for("^joined as SA 60")
    console.press("C-c")
    console.wait_for(r"^cunet \(joined\)>")
    console.press("half a line")
    console.wait_for("half a line")
    console.press("C-c")
    console.wait_for(r"half a line\^C\ncunet")
    console.press("read SCR.RUN", "Enter")
    assert "\nnever" not in console.wait_for(r"^SCR\.RUN = 1")


def test_the_plant_runs_while_the_prompt_waits(console):
    """The host's block is a counter that moves every 250 ms, and each look takes far less of the chip's time."""
    blocks = set()
    for look in range(40):
        console.press("C-l", f"gm 0; echo look{look}", "Enter")
        blocks.update(re.findall(r"^SA  0: .*", console.wait_for(f"^look{look}$"), re.M))
        if len(blocks) > 2:
            break
        time.sleep(0.2)
    assert len(blocks) > 2
