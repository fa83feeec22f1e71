"""The results do not depend on the number of threads."""
import gzip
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
    cunetmon("export", folder / "noisy.sr", "--to", "120ms", "-o", folder / "noisy.vcd")
    (folder / "noisy.bin.gz").write_bytes(gzip.compress((folder / "noisy.bin").read_bytes(), 1))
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
@pytest.mark.parametrize("name", ["noisy.sr", "noisy.bin", "noisy.bin.gz", "noisy.vcd"])
def test_a_noisy_capture(cunetmon, captures, name, command):
    status, output, _ = outcomes(cunetmon, *command, captures / name, "--rate", "48M")
    assert status == 0 and len(output) > 1000


def test_two_channels(cunetmon):
    assert "check2" in outcomes(cunetmon, "dump", "--bus", "hls", VECTORS / "hls-full-duplex.sr")[1]


def test_a_response_channel_that_starts_late(cunetmon, tmp_path):
    cunetmon("sim", "demo-hls", "-o", tmp_path / "both.bin", "--duration", "200ms")
    samples = (tmp_path / "both.bin").read_bytes()
    commands_only = bytes(byte & ~2 | samples[0] & 2 for byte in range(256))
    (tmp_path / "late.bin").write_bytes(samples[:3000000].translate(commands_only) + samples[3000000:])
    output = outcomes(cunetmon, "dump", "--bus", "hls", tmp_path / "late.bin", "--rate", "48M")[1]
    assert 100 < output.count("direction=response") < output.count("direction=command") // 2


def test_idle_channels_that_change_later(cunetmon, captures, tmp_path):
    samples = bytearray((captures / "noisy.bin").read_bytes())
    for at in range(3000000, len(samples) - 100, 100003):
        samples[at:at + 40] = bytes(byte ^ 0xFF for byte in samples[at:at + 40])
    samples[9000000:] = samples[9000000:].translate(bytes(byte ^ 0x10 for byte in range(256)))
    (tmp_path / "disturbed.bin").write_bytes(samples)
    output = outcomes(cunetmon, "stats", "--json", tmp_path / "disturbed.bin", "--rate", "48M")[1]
    assert output != cunetmon("stats", "--json", captures / "noisy.bin", "--rate", "48M").stdout


@pytest.mark.parametrize("duration, told", [("100ms", False), ("1s", True)])
def test_a_notice_comes_only_once_its_place_is_reached(cunetmon, captures, tmp_path, duration, told):
    (tmp_path / "cut.bin.gz").write_bytes(gzip.compress((captures / "noisy.bin").read_bytes()[:5400000], 1)[:-100])
    message = outcomes(cunetmon, "stats", tmp_path / "cut.bin.gz", "--rate", "48M", "--duration", duration)[2]
    assert ("is truncated" in message) == told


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
