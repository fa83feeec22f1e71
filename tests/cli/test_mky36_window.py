"""What reaches an MKY36's memory, with a file standing in for the mapped chip."""
import signal
import subprocess

import pytest

SCR, C1CR, BCR, CCR = 0x580, 0x58A, 0x58E, 0x590


class Window:
    def __init__(self, path, order):
        self.path, self.order, self.station = path, order, f"mmap:{path}"
        path.write_bytes(bytes(0x800))
        for address, word in ((BCR, 0x0013), (CCR, 0x4B4D), (CCR + 2, 0x3359), (CCR + 4, 0x0036)):
            self[address] = word

    def __getitem__(self, address):
        return int.from_bytes(self.path.read_bytes()[address:address + 2], self.order)

    def __setitem__(self, address, word):
        with self.path.open("r+b") as file:
            file.seek(address)
            file.write(word.to_bytes(2, self.order))


@pytest.fixture(params=["little", "big"])
def window(tmp_path, request):
    return Window(tmp_path / "chip", request.param)


@pytest.mark.parametrize("scr", [0, 3])
def test_attaching_and_reading_write_nothing(cunetmon, window, scr):
    window[SCR], window[C1CR], window[0x104] = scr, 200, 0x79C4
    before = window.path.read_bytes()
    done = cunetmon("run", "--station", window.station, "-c", "regs; di 2; do 2; read CW[2]; peek 0 16")
    assert "Di[2] = 0x79C4" in done.stdout and "C1C=200" in done.stdout and window.path.read_bytes() == before


def test_watching_starts_no_scan(cunetmon, window):
    before = window.path.read_bytes()
    assert "not scanning" in cunetmon.refusal("stats", "--station", window.station, "--duration", "60ms", status=1)
    assert window.path.read_bytes() == before


@pytest.mark.parametrize("words, status, scr", [
    (["-c", "scan 3"], 0, 0), (["-c", "write SCR.FS 3"], 0, 0), (["-c", "scan 3; expect SCR == 0"], 1, 0),
    (["-c", "scan 3", "--stay"], 0, 3)])
def test_our_scan_stops_at_exit_unless_told_to_stay(cunetmon, window, words, status, scr):
    cunetmon("run", "--station", window.station, "-c", "do 1 0x135A", *words, status=status)
    assert (window[SCR], window[0x082]) == (scr, 0x135A)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_stops_our_scan(cunetmon, window, number):
    with subprocess.Popen([cunetmon.path, "run", "--station", window.station, "-c", "scan 3; sleep 60s"],
                          stdout=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"scanning") and window[SCR] == 3
        process.send_signal(number)
    assert (process.returncode, window[SCR]) == (1, 0)


def test_another_programs_scan_outlasts_us(cunetmon, window):
    window[SCR] = 3
    cunetmon("run", "--station", window.station, "-c", "force scan 5")
    assert cunetmon.stats("--station", window.station, "--duration", "60ms")["fs"] == window[SCR] == 5


def test_a_dry_run_shows_the_writes_and_makes_none(cunetmon, window):
    before = window.path.read_bytes()
    done = cunetmon("run", "--station", window.station, "--dry-run", "--stay",
                    "-c", "do 1 5; scan once 2; scan 3; counters 1; command 2 7; check clear")
    for write in ("Do[1] = 0x0005", "SCR = 0x0200", "SCR = 0x0003", "CW[1] = 0x0030", "CW[2] = 0x0007", "C2CR"):
        assert f"would write {write}" in done.stdout
    assert window.path.read_bytes() == before


def test_outputs_that_nobody_here_set_are_named(cunetmon, window):
    window[0x082] = window[0x084] = window[0x088] = 1
    assert "Do of SA 2 was" in cunetmon("run", "--station", window.station, "-c", "do 1 7; scan 3").stderr


def test_another_chip_code_is_refused(cunetmon, window):
    window[CCR + 4] = 0x0033
    assert "MKY36" in cunetmon.refusal("run", "--station", window.station, "-c", "scan 3", status=3)
    assert window[SCR] == 0
