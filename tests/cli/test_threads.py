"""The results do not depend on the number of threads."""
import zipfile

import pytest
from conftest import VECTORS

NOISY = ("length = 300ms\n[network]\nfs = 15\n[line]\njitter = 5ns\n[station 0-15]\nvalues = random\n"
         "[noise]\nprobability = 1%\n[glitch]\nprobability = 1%\n")


@pytest.fixture(scope="module", name="captures")
def captures_fixture(cunetmon, tmp_path_factory):
    folder = tmp_path_factory.mktemp("threads")
    (folder / "noisy.ini").write_text(NOISY)
    for name in ("noisy.sr", "noisy.bin"):
        cunetmon("sim", folder / "noisy.ini", "-o", folder / name)
    damaged = bytearray((folder / "noisy.sr").read_bytes())
    damaged[len(damaged) * 3 // 4] ^= 0xFF
    (folder / "damaged.sr").write_bytes(damaged)
    return folder


def outcomes(cunetmon, *arguments):
    runs = [cunetmon(*arguments, "--threads", threads, status=None) for threads in (1, 2, 8)]
    results = [(done.returncode, done.stdout, done.stderr) for done in runs]
    assert results[0] == results[1] == results[2]
    return results[0]


@pytest.mark.parametrize("command", [["stats", "--json"], ["dump"], ["stats", "--duration", "100ms"],
                                     ["dump", "--layout", "none", "--to", "50ms"]], ids=" ".join)
@pytest.mark.parametrize("name", ["noisy.sr", "noisy.bin"])
def test_a_noisy_capture(cunetmon, captures, name, command):
    status, output, _ = outcomes(cunetmon, *command, captures / name, "--rate", "48M")
    assert status == 0 and len(output) > 1000


def test_two_lanes(cunetmon):
    assert "check2" in outcomes(cunetmon, "dump", "--bus", "hls", VECTORS / "hls-full-duplex.sr")[1]


def test_a_damaged_file_fails_at_the_same_place(cunetmon, captures):
    status, output, message = outcomes(cunetmon, "dump", captures / "damaged.sr")
    assert status == 2 and "is damaged" in message and output.count("\n") > 1000


@pytest.mark.parametrize("head", [b"", b"META samplerate: 48000000\n"], ids=["bare", "with its rate"])
@pytest.mark.parametrize("size", [4096 + 20 * 131072, 4096 + 33 * 131072 + 1, 5000001])
def test_raw_samples_wherever_the_file_ends(cunetmon, captures, tmp_path, head, size):
    (tmp_path / "cut.bin").write_bytes((head + (captures / "noisy.bin").read_bytes())[:size])
    status, output, _ = outcomes(cunetmon, "dump", tmp_path / "cut.bin", "--rate", "48M")
    assert status == 0 and output.count("\n") > 1000


@pytest.mark.parametrize("unit_size, chunk", [(1, 100000), (1, 700001), (2, 1 << 20), (3, 600000), (2, 700001)])
def test_sessions_in_any_chunks_give_what_the_raw_samples_give(cunetmon, captures, tmp_path, unit_size, chunk):
    samples = (captures / "noisy.bin").read_bytes()[:3000000]
    (tmp_path / "cut.bin").write_bytes(samples)
    wide = bytearray(len(samples) * unit_size)
    wide[unit_size - 1::unit_size] = samples
    with zipfile.ZipFile(tmp_path / "cut.sr", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as session:
        session.writestr("version", "2")
        session.writestr("metadata", f"[device 1]\ncapturefile=logic-1\nsamplerate=48 MHz\nunitsize={unit_size}\n")
        for number, at in enumerate(range(0, len(wide), chunk), 1):
            session.writestr(f"logic-1-{number}", wide[at:at + chunk])
    output = outcomes(cunetmon, "dump", tmp_path / "cut.sr")[1]
    assert output == cunetmon("dump", tmp_path / "cut.bin", "--rate", "48M").stdout and output.count("\n") > 1000
