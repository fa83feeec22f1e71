"""The results do not depend on the pieces in which a pipe delivers a capture."""
import fcntl
import gzip
import random
import subprocess
import termios
import time

import pytest
from conftest import VECTORS
from encoder import Line
from test_hls_wire import Line as HlsLine
from test_sim import members

FORMS = ["bin", "bin.gz", "vcd", "csv"]


def in_pieces(cunetmon, folder, arguments, content, cuts):
    """Each piece is written once the one before has been read."""
    with open(folder / "out", "w+") as out, open(folder / "err", "w+") as err:
        with subprocess.Popen([cunetmon.path, *arguments], stdin=subprocess.PIPE, stdout=out, stderr=err) as child:
            for begin, end in zip([0, *cuts], [*cuts, len(content)]):
                child.stdin.write(content[begin:end])
                child.stdin.flush()
                while any(fcntl.ioctl(child.stdin, termios.FIONREAD, bytes(4))) and child.poll() is None:
                    time.sleep(0.0001)
    return child.returncode, (folder / "out").read_text(), (folder / "err").read_text()


def from_file(cunetmon, folder, arguments, content):
    (folder / "whole").write_bytes(content)
    with open(folder / "whole", "rb") as whole:
        done = subprocess.run([cunetmon.path, *arguments], stdin=whole, capture_output=True, text=True, check=False)
    assert done.returncode == 0 and len(done.stdout) > 100, done.stderr
    return done.returncode, done.stdout, done.stderr


def in_form(cunetmon, folder, samples, form):
    if form.startswith("bin"):
        return samples if form == "bin" else gzip.compress(samples, 1)
    if form == "vcd":
        cunetmon("export", "-", "--rate", "48M", "-o", folder / "form.vcd", stdin=samples)
        return (folder / "form.vcd").read_bytes()
    levels = [",".join(f"{sample:08b}"[::-1]) for sample in range(256)]
    rows = [f"{tick / 48e6:.12f},{levels[sample]}\n" for tick, sample in enumerate(samples)
            if tick in (0, len(samples) - 1) or sample != samples[tick - 1]]
    return ("Time [s],D0,D1,D2,D3,D4,D5,D6,D7\n" + "".join(rows)).encode()


def noise_then_bus():
    return bytes(random.Random(1).choices([0, 1], k=200_000)) + Line(4, packets=320).capture()


def late_responses():
    line = HlsLine(random.Random(3), full=True, fs=4, channels=(2, 5))
    for number in range(120):
        line.scan(lambda sa, number=number: "good" if number > 100 and sa == 2 else "silent")
    return line.samples()


def vector(name):
    return b"".join(chunk for member, chunk in members(VECTORS / f"{name}.sr").items() if member.startswith("logic"))


SIGNALS = {
    "noise then bus": (noise_then_bus, []),
    "no layout": (lambda: vector("unknown-layout"), []),
    "raw": (noise_then_bus, ["--bus", "raw"]),
    "hls": (lambda: vector("hls-full-duplex"), ["--bus", "hls"]),
    "late responses": (late_responses, ["--bus", "hls"]),
    "spi": (lambda: vector("spi-start-up"), ["--bus", "spi"]),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("signal", SIGNALS)
def test_any_pieces_give_what_the_file_gives(cunetmon, tmp_path, signal, form):
    make, options = SIGNALS[signal]
    content = in_form(cunetmon, tmp_path, make(), form)
    rate = ["--rate", "48M"] * form.startswith("bin")
    dice = random.Random(signal + form)
    for command in (["stats", "--json", *options], ["dump", *options], ["info", "--json"]):
        arguments = [*command, "-", *rate]
        expected = from_file(cunetmon, tmp_path, arguments, content)
        for count in (5, 300):
            cuts = sorted(dice.sample(range(len(content)), count))
            assert in_pieces(cunetmon, tmp_path, arguments, content, cuts) == expected


def test_the_first_response_is_read_when_a_piece_begins_with_it(cunetmon, tmp_path):
    samples = late_responses()
    first = next(tick for tick, sample in enumerate(samples) if sample & 1 << 5)
    arguments = ["dump", "--bus", "hls", "-", "--rate", "48M"]
    expected = from_file(cunetmon, tmp_path, arguments, samples)
    for cut in range(first - 12, first + 12, 3):
        assert in_pieces(cunetmon, tmp_path, arguments, samples, [cut]) == expected


def test_decoding_starts_at_the_same_edge_in_every_form(cunetmon, tmp_path):
    runs = [cunetmon("stats", "-", "--json", *["--rate", "48M"] * form.startswith("bin"),
                     stdin=in_form(cunetmon, tmp_path, noise_then_bus(), form)) for form in FORMS]
    assert len({run.stderr for run in runs}) == 1 and "decoding starts at" in runs[0].stderr
