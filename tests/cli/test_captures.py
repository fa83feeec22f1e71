"""One signal gives one result in every form of file, and a bad file gets one message that names the cause."""
import gzip
import io
import random
import re
import shutil
import subprocess
import zipfile

import pytest
from conftest import CAPTURES, VECTORS

CLEAN = VECTORS / "clean.sr"
SAMPLES = zipfile.ZipFile(CLEAN).read("logic-1-1")
TEXT = "Notes on line 3\r\nThe press stopped twice, at 9 and at 11.\r\n"
needs_sigrok = pytest.mark.skipif(not shutil.which("sigrok-cli"), reason="sigrok-cli is not installed")


def session(members=None, version="2", method=zipfile.ZIP_DEFLATED, **changes):
    """The bytes of a .sr file. A key of the metadata that is given as None is left out."""
    keys = {"capturefile": "logic-1", "samplerate": "48 MHz", "unitsize": 1,
            **{f"probe{bit + 1}": f"D{bit}" for bit in range(8)}, **changes}
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        archive.writestr("version", version)
        for name, data in ({"logic-1-1": SAMPLES} if members is None else members).items():
            archive.writestr(name, data)
        archive.writestr("metadata", "[device 1]\n" + "".join(
            f"{key} = {value}\n" for key, value in keys.items() if value is not None))
    return file.getvalue()


def shuffled_chunks(data, size):
    chunks = [(f"logic-1-{at // size + 1}", data[at:at + size]) for at in range(0, len(data), size)]
    random.Random(size).shuffle(chunks)
    return dict(chunks)


def widened(unit_size):
    """A session with the signal in the last byte of each sample, and chunks that cut samples in two."""
    data = bytearray(len(SAMPLES) * unit_size)
    data[unit_size - 1::unit_size] = SAMPLES
    names = {f"probe{bit + 1}": f"D{bit}" for bit in range(8 * unit_size)}
    return session(shuffled_chunks(bytes(data), 10007), unitsize=unit_size, **names)


def flipped(data, at):
    return data[:at] + bytes([data[at] ^ 0x10]) + data[at + 1:]


def decoded(stats):
    return {key: stats[key] for key in ("baud", "fs", "packets", "lcare")} | {
        "stations": [(station["sa"], station["good"], station["data"]) for station in stats["stations"]]}


def sigrok(*arguments):
    return subprocess.run(["sigrok-cli", *map(str, arguments)], capture_output=True, check=True).stdout


FORMS = {
    "version 1": (lambda: session({"logic-1": SAMPLES}, version="1"), []),
    "stored": (lambda: session(method=zipfile.ZIP_STORED), []),
    "shuffled chunks": (lambda: session(shuffled_chunks(SAMPLES, 7001)), []),
    "an empty chunk": (lambda: session({"logic-1-1": b"", "logic-1-2": SAMPLES}), []),
    "analog beside logic": (lambda: session({"analog-1-9-1": bytes(400), "logic-1-1": SAMPLES}), []),
    "one member too large to hold": (
        lambda: session({"logic-1": SAMPLES[:1] * 13_000_000 + SAMPLES}, version="1"), []),
    **{f"{size} bytes a sample": (lambda size=size: widened(size), []) for size in (2, 3, 4, 9)},
    "no rate": (lambda: session(samplerate=None), ["--rate", "48M"]),
    "wrong rate": (lambda: session(samplerate="1 MHz"), ["--rate", "48M"]),
    "raw": (lambda: SAMPLES, ["--rate", "48M"]),
    "raw and printable": (lambda: bytes(byte & 1 | 0x20 for byte in SAMPLES), ["--rate", "48M"]),
    "raw from sigrok-cli": (lambda: b"META samplerate: 48000000\n" + SAMPLES, []),
}

BAD_FILES = {
    "empty": (b"", "is empty"),
    "no samples": (session({}), "is empty"),
    "truncated": (session()[:1500], "truncated"),
    "cut in the signature": (b"PK", "damaged"),
    "damaged start": (flipped(session(), 0), "damaged"),
    "damaged chunk": (flipped(session(), 1000), "damaged.*logic-1-1"),
    "damaged stored chunk": (flipped(session(method=zipfile.ZIP_STORED), 1000), "damaged.*CRC"),
    "missing chunk": (session({"logic-1-1": SAMPLES, "logic-1-3": SAMPLES}), "logic-1-2 is missing"),
    "missing first chunk": (session({"logic-1-2": SAMPLES}), "logic-1-1 is missing"),
    "no rate": (session(samplerate=None), "no sample rate.*--rate"),
    "zero rate": (session(samplerate="0 Hz"), "0 Hz.*--rate"),
    "no unit size": (session(unitsize=None), "unitsize"),
    "zero unit size": (session(unitsize=0), "unitsize"),
    "analog only": (session({}, capturefile=None), "no logic channels"),
    "later version": (session(version="3"), 'version "3"'),
    "another zip": (b"PK\5\6" + bytes(18), "not a sigrok session"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_result(cunetmon, tmp_path, form):
    make, options = FORMS[form]
    path = tmp_path / "capture"
    path.write_bytes(make())
    wanted = decoded(cunetmon.stats(CLEAN))
    assert decoded(cunetmon.stats(path, *options)) == wanted
    assert decoded(cunetmon.stats("-", *options, stdin=path.read_bytes())) == wanted


@pytest.mark.parametrize("fault", BAD_FILES)
def test_a_bad_file_gets_one_message(cunetmon, tmp_path, fault):
    data, cause = BAD_FILES[fault]
    path = tmp_path / "a.sr"
    path.write_bytes(data)
    [message] = cunetmon.refusal("stats", path).splitlines()
    assert re.search(f"{re.escape(str(path))}: .*{cause}", message)


def test_no_flipped_bit_in_a_session_changes_the_result_in_silence(cunetmon):
    data = CLEAN.read_bytes()
    wanted = decoded(cunetmon.stats(CLEAN))
    for at in random.Random(1).sample([*range(4, 300), *range(len(data) - 250, len(data))], 40):
        if cunetmon("stats", "-", stdin=flipped(data, at), status=None).returncode != 2:
            assert decoded(cunetmon.stats("-", stdin=flipped(data, at))) == wanted


def test_a_missing_file_a_directory_and_a_missing_rate(cunetmon, tmp_path):
    assert "no such file" in cunetmon.refusal("stats", tmp_path / "none.sr")
    assert "directory" in cunetmon.refusal("stats", tmp_path)
    assert "--rate" in cunetmon.refusal("stats", "-", stdin=SAMPLES)
    assert "standard input: is empty" in cunetmon.refusal("stats", "-", "--rate", "48M")


def test_a_last_chunk_with_a_damaged_name_is_noticed(cunetmon):
    data = session({"logic-1-1": SAMPLES, "lofic-1-2": SAMPLES})
    assert "lofic-1-2 is ignored" in cunetmon("stats", "-", stdin=data).stderr


def test_a_rate_that_overrides_the_files_is_noticed(cunetmon):
    assert "1 MS/s" in cunetmon("stats", "-", "--rate", "48M", stdin=session(samplerate="1 MHz")).stderr


@pytest.mark.parametrize("data, cause", [
    *((TEXT.encode(encoding), "is text") for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-32-be")),
    (gzip.compress(gzip.compress(SAMPLES)), "gzip twice"),
], ids=["utf-8", "bom", "utf-16", "utf-32", "gzip"])
def test_another_format_is_not_taken_for_raw_samples(cunetmon, data, cause):
    assert cause in cunetmon.refusal("stats", "-", "--rate", "48M", stdin=data)


def test_the_raw_prefix_overrules_the_content(cunetmon):
    data = b"BZh" + SAMPLES[:1] * 5000 + SAMPLES
    assert "raw:" in cunetmon.refusal("stats", "-", "--rate", "48M", stdin=data)
    assert cunetmon.stats("raw:-", "--rate", "48M", stdin=data)["fs"] == cunetmon.stats(CLEAN)["fs"]


@needs_sigrok
def test_sigrok_reads_what_is_written_and_the_reverse(cunetmon, tmp_path):
    ours, theirs = tmp_path / "ours.sr", tmp_path / "theirs.sr"
    simulate = ["sim", CAPTURES / "full-bus.ini", "--duration", "100ms", "-o"]
    cunetmon(*simulate, ours)
    assert sigrok("-i", ours, "-O", "binary") == cunetmon(*simulate, "-", binary=True).stdout
    sigrok("-i", ours, "-o", theirs)
    assert decoded(cunetmon.stats(theirs)) == decoded(cunetmon.stats(ours))


def dali_frames(cunetmon, capture):
    bursts = [event["bits"] for event in cunetmon.events("--bus", "raw", capture) if event["event"] == "burst"]
    assert all(bits[0] == "1" and len(bits) in (9, 17) for bits in bursts)
    return [int(bits[1:], 2).to_bytes(len(bits) // 8, "big") for bits in bursts]


def test_dali_gives_its_published_bits(cunetmon, public_captures):
    frames = dali_frames(cunetmon, public_captures / "rako_rsrdali_query_ballast.sr")
    assert len(frames) == 18
    assert [frame.hex() for frame in frames[:6]] == ["0191", "ff", "01c0", "03", "01c1", "00"]


@needs_sigrok
def test_dali_agrees_with_sigroks_decoder(cunetmon, public_captures):
    capture = public_captures / "rako_rsrdali_query_ballast.sr"
    lines = sigrok("-i", capture, "-P", "dali", "-A", "dali=raw").decode()
    wanted = bytes.fromhex("".join(re.findall(r": ([0-9A-F]{2})$", lines, re.MULTILINE)))
    assert b"".join(dali_frames(cunetmon, capture)) == wanted
