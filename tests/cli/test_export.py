"""`export`, with sigrok-cli as the reader of what it writes."""
import json
import random
import subprocess

import pytest
from conftest import CAPTURES, VECTORS
from hls_encoder import RATE, Plant

FORMS = pytest.mark.parametrize("ending", ["sr", "vcd"])
FAULTY = """
length = 30ms
[network]
fs = 5
[line]
{line}
[station 0-5]
values = random
[flip]
probability = 2%
[noise]
probability = 2%
[glitch]
probability = 2%
"""


def sigrok_samples(path):
    form = ["-I", "vcd"] if path.suffix == ".vcd" else []
    done = subprocess.run(["sigrok-cli", *form, "-i", path, "-O", "binary"],
                          capture_output=True, timeout=60, check=True)
    assert not done.stderr
    return done.stdout.split(b"\n", 1)[1] if done.stdout.startswith(b"META") else done.stdout


def traffic(cunetmon, *source):
    return [(event["event"], event["sa"], event.get("data"))
            for event in cunetmon.events(*source, "--event", "packet,error")]


def simulation(folder, text):
    (folder / "net.ini").write_text(text)
    return f"sim:{folder / 'net.ini'}"


@FORMS
@pytest.mark.parametrize("seed", range(3))
def test_sigrok_reads_exactly_the_stretch(cunetmon, tmp_path, ending, seed):
    chance = random.Random(seed)
    samples = b"".join(bytes([chance.randrange(256)]) * chance.randint(1, 200) for _ in range(15000))
    (tmp_path / "in.bin").write_bytes(samples)
    start, end = sorted(chance.sample(range(len(samples)), 2))
    whole, part = tmp_path / "whole.vcd", tmp_path / f"part.{ending}"
    cunetmon("export", tmp_path / "in.bin", "--rate", "1M", "-o", whole)
    for source in ([tmp_path / "in.bin", "--rate", "1M"], [whole]):
        cunetmon("export", *source, "--from", f"{start}us", "--to", f"{end}us", "-o", part, "--force")
        assert sigrok_samples(part) == samples[start:end]


@FORMS
@pytest.mark.parametrize("line", ["", "idle = high\npolarity = inverted", "rate = 100M\njitter = 5ns", "rate = 30M"])
def test_a_recordings_waveform_decodes_as_the_recording(cunetmon, tmp_path, ending, line):
    recording, waveform = tmp_path / "net.pcapng", tmp_path / f"net.{ending}"
    cunetmon("record", simulation(tmp_path, FAULTY.format(line=line)), "-o", recording)
    cunetmon("export", recording, "-o", waveform)
    expected = traffic(cunetmon, recording)
    assert {event for event, _, _ in expected} == {"packet", "error"}
    assert traffic(cunetmon, waveform) == expected
    assert len(set(sigrok_samples(waveform))) == 2


def test_left_out_cycles_are_gaps(cunetmon, tmp_path):
    source = simulation(tmp_path, "length = 40ms\n[network]\nfs = 3\n[station 0-3]\n"
                                  "[flip]\nfrom = 20ms\nuntil = 20.1ms\n")
    recording = tmp_path / "errors.pcapng"
    cunetmon("record", source, "--keep", "errors", "-o", recording)
    cunetmon("export", recording, "-o", tmp_path / "all.vcd")
    assert (tmp_path / "all.vcd").read_text().count("\nxa\n") == 2
    assert "2 gaps in the source as a silent bus" in cunetmon("export", recording, "-o", tmp_path / "all.sr").stderr
    assert "gap until 0.01" in cunetmon("export", recording, "--from", "14ms", "-o", tmp_path / "late.sr").stderr
    assert "error" in [event for event, _, _ in traffic(cunetmon, tmp_path / "late.sr")]
    assert "gap over all" in cunetmon.refusal("export", recording, "--from", "14ms", "--to", "15ms",
                                              "-o", tmp_path / "no.sr")


def test_a_rings_later_file_keeps_the_times_that_dump_gives(cunetmon, tmp_path):
    cunetmon("record", "sim:demo", "--duration", "400ms", "--max-size", "1M", "--files", "4",
             "-o", tmp_path / "r.pcapng")
    part = sorted(tmp_path.glob("r-*.pcapng"))[-2]
    cunetmon("export", part, "-o", tmp_path / "part.sr")
    events = cunetmon.events(tmp_path / "part.sr", "--event", "packet")
    assert events[-1]["t"] == pytest.approx(cunetmon.events(part, "--event", "packet")[-1]["t"], abs=1e-7)
    assert len(events) == pytest.approx(len(cunetmon.events(part, "--event", "packet")), abs=1)


@pytest.mark.parametrize("arguments, words", [
    ([], "-o FILE"),
    (["-o", "out.txt"], ".sr or .vcd"),
    (["-o", "out.sr", "--from", "2ms", "--to", "1ms"], "--to is not after --from"),
    (["-o", "out.sr", "--from", "1h"], "earlier --from"),
    (["-o", "out.sr", "--output-rate", "1M"], "keep their rate"),
    (["-o", "old.vcd"], "--force"),
    (["-o", "in.sr", "--force"], "overwrite the source"),
])
def test_refusals_leave_the_folder_as_it_was(cunetmon, tmp_path, arguments, words):
    before = {"in.sr": (CAPTURES / "healthy.sr").read_bytes(), "old.vcd": b"old"}
    for name, content in before.items():
        (tmp_path / name).write_bytes(content)
    assert words in cunetmon.refusal("export", "in.sr", *arguments, cwd=tmp_path)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_an_endless_source_needs_an_end(cunetmon, tmp_path):
    assert "--to" in cunetmon.refusal("export", "sim:demo", "-o", tmp_path / "out.sr")


@pytest.mark.parametrize("suffix", ["sr", "vcd"])
@pytest.mark.parametrize("line", ["hls-half-duplex", "hls-full-duplex", "late responses"])
def test_an_hls_recording_decodes_as_its_export(cunetmon, tmp_path, line, suffix):
    recording, exported, source = tmp_path / "line.pcapng", tmp_path / f"line.{suffix}", [VECTORS / f"{line}.sr"]
    if line == "late responses":
        samples = Plant(1, duplex="full", wires=[(0, 0), (1, 1)]).capture(1, 400)[0]
        quiet = samples.index(b"\2" * 100, len(samples) // 2)
        source = [tmp_path / "line.bin", "--rate", RATE]
        source[0].write_bytes(samples[:quiet].translate(bytes.maketrans(b"\0\1", b"\2\3")) + samples[quiet:])
    cunetmon("record", *source, "--bus", "hls", "-o", recording)
    cunetmon("export", recording, "-o", exported)
    keys = ["channel", "response_channel", "duplex", "lf", "fs", "scans", "packets", "check1", "check2"]
    before, after = (cunetmon.stats(*given, "--bus", "hls") for given in (source, [exported]))
    assert {key: after[key] for key in keys} == {key: before[key] for key in keys}
    # The widths of pulses are drawn anew, so what is measured of them differs.
    rows = [[{key: value for key, value in row.items() if not key.endswith(("_ns", "_ppm", "pulses"))}
             for row in stats["satellites"]] for stats in (before, after)]
    assert rows[0] == rows[1]
    assert before["response_channel"] or line == "hls-half-duplex"
    channels = json.loads(cunetmon("info", "--json", exported).stdout)["channels"]
    assert [channel["edges"] > 0 for channel in channels] == [True, line != "hls-half-duplex"]
