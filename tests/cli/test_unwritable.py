"""Every way of writing results, against a closed pipe, a full disk and a path that cannot be written."""
import ctypes
import os
import re
import resource
import subprocess
import threading
from pathlib import Path

import pytest
from conftest import CAPTURES, PROGRAM

HEALTHY = CAPTURES / "healthy.sr"
DEMO = ["sim:demo", "--duration", "30ms"]
OLD = b"what was there\n"

# Results that a reader may leave, as head(1) does. Those with no end show that the program stops.
STREAMS = [
    ["--help"], ["--version"], ["stats", "--help"], ["watch", HEALTHY], ["demo", "--duration", "30ms"],
    *([*words, *json] for json in ([], ["--json"]) for words in (
        ["stats", HEALTHY], ["compare", "saved.json", "saved.json"], ["dump", "sim:demo"], ["info", HEALTHY],
        ["timing"], ["run", "--station", "sim", "-c", "repeat 1000000000 regs"])),
    ["dump", "sim:demo", "--csv"], ["stats", "sim:demo", "--csv", "-", "--interval", "1ms"], ["sim", "demo", "-o", "-"],
    ["record", HEALTHY, "-o", "new"], ["learn", *DEMO, "-o", "new"],
]
# Each ends with the option that names a file, and comes with such a name.
FILES = [
    (["record", HEALTHY, "--force", "-o"], "out"),
    (["stats", HEALTHY, "--force", "--record"], "out"),
    (["watch", HEALTHY, "--force", "--record"], "out"),
    (["demo", "--duration", "30ms", "--force", "--record"], "out"),
    (["stats", HEALTHY, "--html"], "out"),
    (["stats", HEALTHY, "--prometheus"], "out"),
    (["learn", *DEMO, "-o"], "out"),
    (["map", HEALTHY, "--force", "-o"], "out"),
    (["stats", HEALTHY, "--csv"], "out"),
    (["sim", "demo", "--duration", "1ms", "-o"], "out"),
    (["sim", "demo", "--duration", "1ms", "-o"], "out.sr"),
    (["export", HEALTHY, "--force", "-o"], "out.sr"),
    (["export", HEALTHY, "--force", "-o"], "out.vcd"),
]
DOCUMENTS = [[*words, "-"] for words, _ in FILES[:7]]


def label(value):
    return " ".join(getattr(word, "name", word) for word in value) if isinstance(value, list) else value


def run(words, folder, stdout=subprocess.DEVNULL, before=None, stdin=b""):
    done = subprocess.run([PROGRAM, *words], cwd=folder, input=stdin, stdout=stdout, stderr=subprocess.PIPE,
                          preexec_fn=before, timeout=120, check=False)
    return done.returncode, done.stderr.decode()


def into_closed_pipe(words, folder):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        return run(words, folder, pipe)


def room_for(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def obey_permissions():
    """Root ignores them, unless CAP_DAC_OVERRIDE (1) is dropped with PR_CAPBSET_DROP (24)."""
    ctypes.CDLL(None).prctl(24, 1, 0, 0, 0)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(name="folder")
def folder_fixture(cunetmon, tmp_path):
    (tmp_path / "saved.json").write_text(cunetmon("stats", "--json", HEALTHY).stdout)
    return tmp_path


def test_the_tables_hold_every_command_and_file_option(cunetmon):
    commands = set(re.findall(r"^  ([a-z]+) ", cunetmon("--help").stdout, re.M)) - {"cunetmon"}
    assert commands - {words[0] for words in STREAMS + [words for words, _ in FILES]} == {"devices"}  # below
    tried = {(words[0], words[-1].replace("-o", "--output")) for words, _ in FILES}
    options = {(command, option) for command in commands
               for option in re.findall(r"(--[a-z]+) FILE ", cunetmon(command, "--help").stdout)}
    assert {pair for pair in options if pair[1] not in ("--map", "--layout")} == tried


@pytest.mark.parametrize("words", STREAMS, ids=label)
def test_a_reader_may_leave(folder, words):
    assert into_closed_pipe(words, folder) == (0, "")


@pytest.mark.parametrize("words", DOCUMENTS, ids=label)
def test_a_file_that_its_reader_left_is_a_failure(tmp_path, words):
    status, message = into_closed_pipe(words, tmp_path)
    assert status == 2 and "standard output: cannot be written: Broken pipe" in message


@pytest.mark.parametrize("words, cause", [(["learn", *DEMO, "-o", "new", "--known", "0=1f2e3d4c5b6a7988"], "not found"),
                                          (["stats", CAPTURES / "cable-break.sr", "--max-lcare", "0"], "LCARE")],
                         ids=label)
def test_a_reader_that_leaves_hides_no_failed_check(tmp_path, words, cause):
    status, message = into_closed_pipe(words, tmp_path)
    assert status == 1 and cause in message


@pytest.mark.parametrize("words", STREAMS + DOCUMENTS, ids=label)
def test_standard_output_is_full_or_closed(folder, words):
    with open("/dev/full", "wb") as full:
        status, message = run(words, folder, full)
    assert status == 2 and re.search("standard output: .*No space left", message)
    (folder / "new").unlink(missing_ok=True)
    status, message = run(words, folder, before=lambda: os.close(1))
    assert status == 2 and re.search("standard output: .*Bad file descriptor", message)


@pytest.mark.parametrize("words", [["devices"], ["devices", "--json"]], ids=label)
def test_the_list_of_devices(tmp_path, monkeypatch, words):
    stand_in = Path(PROGRAM).parent / "tests" / "usb" / "cunetmon"
    if not stand_in.exists():
        pytest.skip("tests/usb/cunetmon is built by make check, with libftdi")
    monkeypatch.setenv("STAND_IN", "ft232h")
    monkeypatch.setitem(globals(), "PROGRAM", stand_in)
    test_a_reader_may_leave(tmp_path, words)
    test_standard_output_is_full_or_closed(tmp_path, words)


@pytest.mark.parametrize("words, name", FILES, ids=label)
def test_a_full_disk_keeps_the_older_file(tmp_path, words, name):
    (tmp_path / name).write_bytes(OLD)
    status, message = run([*words, name], tmp_path, before=room_for(20))
    assert status == 2 and f"{name}: cannot be written: File too large" in message
    assert contents(tmp_path) == {name: OLD}


@pytest.mark.parametrize("words, name", FILES, ids=label)
def test_a_disk_that_fills_at_the_last_byte(cunetmon, tmp_path, words, name):
    cunetmon(*words, name, cwd=tmp_path)
    whole = (tmp_path / name).read_bytes()
    (tmp_path / name).write_bytes(OLD)
    status, message = run([*words, name], tmp_path, before=room_for(len(whole) - 1))
    left = contents(tmp_path)
    assert f"{name}: cannot be written: File too large" in message and list(left) == [name]
    if whole.startswith(b"\n\r\r\n"):
        assert status == 3 and cunetmon.stats(tmp_path / name)["packets"]["good"] > 50
    elif words[-1] == "--prometheus":  # the first, shorter set of metrics did fit
        assert status == 2 and left[name].startswith(b"# HELP") and left[name].endswith(b"} 0\n")
    else:
        assert status == 2 and left[name] == (whole[:-1] if words[-1] == "--csv" else OLD)


@pytest.mark.parametrize("words, name", FILES, ids=label)
def test_a_path_that_cannot_be_written(tmp_path, words, name):
    for folder in ("folder", "locked", "kept", "device", "loop"):
        (tmp_path / folder).mkdir()
    (tmp_path / "folder" / name).mkdir()
    (tmp_path / "device" / name).symlink_to("/dev/full")
    (tmp_path / "loop" / name).symlink_to(name)
    (tmp_path / "file").write_bytes(OLD)
    (tmp_path / "kept" / name).write_bytes(OLD)
    (tmp_path / "kept" / name).chmod(0o444)
    (tmp_path / "locked").chmod(0o555)
    before = sorted(tmp_path.rglob("*"))
    causes = {"absent": "No such file", "file": "Not a directory", "folder": "Is a directory",
              "device": "No space left", "loop": "Too many levels"}
    if subprocess.run(["test", "-w", tmp_path / "locked"], preexec_fn=obey_permissions, check=False).returncode:
        causes |= {"locked": "Permission denied", "kept": "Permission denied"}
    for folder, cause in causes.items():
        status, message = run([*words, f"{folder}/{name}"], tmp_path, before=obey_permissions)
        assert status == 2 and f"{folder}/{name}: cannot be written: {cause}" in message
    assert sorted(tmp_path.rglob("*")) == before and (tmp_path / "kept" / name).read_bytes() == OLD


@pytest.mark.parametrize("words, name, status", [
    (["record", "sim:demo", "-o"], "pipe.pcapng", 3), (["sim", "demo", "-o"], "pipe.bin", 2),
    (["export", "sim:demo", "--to", "1s", "-o"], "pipe.vcd", 2)], ids=str)
def test_the_reader_of_a_named_pipe_leaves(tmp_path, words, name, status):
    def read_a_little():
        with open(tmp_path / name, "rb") as pipe:
            pipe.read(5000)
    os.mkfifo(tmp_path / name)
    threading.Thread(target=read_a_little, daemon=True).start()
    found, message = run([*words, name], tmp_path)
    assert found == status and f"{name}: cannot be written: Broken pipe" in message


def test_a_full_disk_keeps_the_older_ring(cunetmon, tmp_path):
    words = ["record", *DEMO, "--force", "--max-size", "200k", "-o", "ring.pcapng"]
    cunetmon(*words, cwd=tmp_path)
    before = contents(tmp_path)
    status, message = run(words, tmp_path, before=room_for(20))
    assert len(before) > 2 and status == 2 and "File too large" in message and contents(tmp_path) == before


def test_learn_refuses_its_path_before_it_reads(tmp_path):
    status, message = run(["learn", "-", "-o", "absent/out"], tmp_path)
    assert status == 2 and "absent/out: cannot be written" in message


@pytest.mark.parametrize("option", ["--csv", "--html", "--prometheus"])
def test_a_log_on_standard_output_is_added_to(tmp_path, option):
    (tmp_path / "log").write_bytes(OLD)
    with open(tmp_path / "log", "ab") as log:
        assert run(["stats", HEALTHY, option, "/dev/stdout"], tmp_path, log)[0] == 0
    assert (tmp_path / "log").read_bytes().startswith(OLD) and (tmp_path / "log").stat().st_size > 2000


def test_messages_stay_out_of_a_file_when_standard_error_is_closed(cunetmon, tmp_path):
    words = ["record", "--station", "sim", "-c", "echo a message", "--duration", "100ms", "-o", "out"]
    assert run(words, tmp_path, before=lambda: os.close(2)) == (0, "")
    assert cunetmon.stats(tmp_path / "out")["station"]["polls"] > 0


@pytest.mark.parametrize("data", [HEALTHY.read_bytes(), b"Time,CH1\n" + b"".join(
    b"%de-8,%d.1\n" % (row, row // 4 % 2 * 3) for row in range(5000))], ids=["session", "volts"])
def test_no_room_for_a_temporary_copy(tmp_path, data):
    status, message = run(["stats", "-"], tmp_path, before=room_for(20), stdin=data)
    assert status == 2 and "temporary file" in message and "File too large" in message
