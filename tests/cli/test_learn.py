"""`learn`: on the independent vector, on random layouts that must then read a second capture, and on noise."""
import os
import random
import re

import pytest

from conftest import VECTORS

VECTOR = VECTORS / "unknown-layout.sr"
KNOWN = "1f2e3d4c5b6a7988"
SEEDS = int(os.environ.get("CUNETMON_LEARN_SEEDS", "100"))
DAMAGE_BEYOND_THE_SEARCHED_SPAN = 416


def fields_of(layout):
    return dict(re.findall(r"^(sa|data|status|crc) = (.*)$", layout.read_text(), re.M))


def prose(text):
    return " ".join(text.replace("#", " ").split())


def random_start(rng):
    pulses = "".join(rng.choice(["01", "10"]) for _ in range(rng.randint(8, 20)))
    if rng.random() < 0.3:
        return rng.choice(["000111", "111000", "1100", "0011", "01110001"]) + pulses
    return pulses


def random_layout(rng, any_constants):
    def options(*more):
        return " ".join([rng.choice(["msb-first", "lsb-first"])] + [word for word in more if rng.random() < 0.4])

    fields = [f"sa = {rng.choice([6, 6, 7, 8])} {options()}", f"data = 64 {options('last-byte-first')}",
              f"status = fs+1 {options('inverted')}"]
    fields += [f"unknown{i} = {rng.randint(1, 6)}" for i in range(rng.randint(0, 3))]
    rng.shuffle(fields)
    fields.insert(len(fields) if rng.random() < 0.8 else rng.randrange(len(fields)), f"crc = 16 {options()}")
    initial, final = (rng.getrandbits(16) if any_constants else rng.choice([0, 0xFFFF]) for _ in range(2))
    order = rng.choice(["wire-order"] * 4 + ["reversed"])
    return "\n".join(["[layout]", f"start = {random_start(rng)}", "[fields]", *fields, "[crc]",
                      f"polynomial = {rng.getrandbits(16) | 1}", f"initial = {initial}", f"final-xor = {final}",
                      f"input = {order}", ""])


def random_site(rng, path, fs, cycles):
    """Writes a noisy scenario in the layout beside it. Returns one station and the data that it keeps."""
    stations = sorted(rng.sample(range(fs + 1), rng.randint(4, min(8, fs))))
    steady = rng.choice(stations)
    data = bytes(rng.sample(range(256), 8)).hex()
    lines = [f"seed = {rng.getrandbits(30)}", f"length = {cycles} cycles", "[network]", f"fs = {fs}",
             "layout = true.layout", "[line]", f"idle = {rng.choice(['low', 'high'])}",
             f"polarity = {rng.choice(['normal', 'inverted'])}", "jitter = 3ns"]
    for sa in stations:
        values = "fixed" if sa == steady else rng.choice(["counter", "random", "meter"])
        lines += [f"[station {sa}]", f"data = {data if sa == steady else rng.randbytes(8).hex()}",
                  f"values = {values}"]
    for fault in "flip", "noise", "truncate":
        lines += [f"[{fault}]", "probability = 1%"]
    path.write_text("\n".join(lines + ["[flip]", "probability = 0.5%", "where = tap", ""]))
    return steady, data


def essence(stats):
    return (stats["fs"], stats["packets"]["good"], stats["lcare"], stats["links"],
            [(station["sa"], station["data"]) for station in stats["stations"]])


@pytest.mark.parametrize("seed", sorted({*range(SEEDS), DAMAGE_BEYOND_THE_SEARCHED_SPAN}))
def test_a_random_layout_reads_a_second_capture_as_the_true_one_does(cunetmon, tmp_path, seed):
    rng = random.Random(seed)
    two_captures = seed % 3 == 0  # it takes two lengths to part any initial value from any final XOR
    true, learnt = tmp_path / "true.layout", tmp_path / "learnt.layout"
    true.write_text(random_layout(rng, two_captures))
    fs = rng.choice([5, 7, 12, 15, 20, 31, 62])
    sa, data = random_site(rng, tmp_path / "a.ini", fs, 80)
    random_site(rng, tmp_path / "b.ini", fs + 1, 80)
    random_site(rng, tmp_path / "other.ini", rng.randint(5, 63), 30)
    sources = [f"sim:{tmp_path}/{name}.ini" for name in "ab"[:1 + two_captures]]
    cunetmon("learn", *sources, "-o", learnt, "--known", f"{sa}={data}")
    assert set(fields_of(learnt)) == {"sa", "data", "status", "crc"}
    other = f"sim:{tmp_path}/other.ini"
    assert essence(cunetmon.stats(other, "--layout", learnt)) == essence(cunetmon.stats(other, "--layout", true))


@pytest.mark.parametrize("members", [[], ["--members", "0,2,3,6,15"]])
def test_the_vector_gives_up_its_known_data(cunetmon, tmp_path, members):
    layout = tmp_path / "site.layout"
    layout.write_text("an older, longer file\n" * 1000)
    summary = cunetmon("learn", VECTOR, "-o", layout, "--known", f"0={KNOWN}", *members).stdout
    assert "data Found." in prose(summary) and "older" not in layout.read_text()
    assert fields_of(layout)["data"] == "64 lsb-first last-byte-first"
    assert len(re.findall(r"in \d+ of \d+ packets kept back", prose(layout.read_text()))) == 5
    stats = cunetmon.stats(VECTOR, "--layout", layout)
    assert [station["sa"] for station in stats["stations"]] == [0, 2, 3, 6, 15]
    assert stats["stations"][0]["data"] == KNOWN
    assert stats["packets"]["good"] > 900


def test_data_that_is_not_known_is_marked_as_a_guess(cunetmon, tmp_path):
    layout = tmp_path / "site.layout"
    cunetmon("learn", VECTOR, "-o", layout)
    assert "data: A GUESS, placed only by" in prose(layout.read_text())
    stats = cunetmon.stats(VECTOR, "--layout", layout)
    assert "guessed" in stats["layout"]
    assert sorted(bytes.fromhex(stats["stations"][0]["data"])) == sorted(bytes.fromhex(KNOWN))


def test_wrong_known_data_fails_but_the_rest_is_written(cunetmon, tmp_path):
    layout = tmp_path / "site.layout"
    assert "SA 3" in cunetmon.refusal("learn", VECTOR, "-o", layout, "--known", f"3={KNOWN}", status=1)
    assert set(fields_of(layout)) == {"sa", "status", "crc"}


def test_a_status_that_never_changes_is_left_out(cunetmon, tmp_path):
    scenario, layout = tmp_path / "calm.ini", tmp_path / "calm.layout"
    scenario.write_text("length = 100 cycles\n[network]\nfs = 3\n[station 0-3]\nvalues = random\n")
    cunetmon("learn", f"sim:{scenario}", "-o", layout)
    assert "status" not in fields_of(layout) and "\nfs = " not in layout.read_text()
    assert "a station is switched off" in prose(layout.read_text())
    assert cunetmon.stats(f"sim:{scenario}", "--layout", layout)["packets"]["good"] == 400
    scenario.write_text(scenario.read_text().replace("fs = 3", "fs = 20"))
    assert cunetmon.stats(f"sim:{scenario}", "--layout", layout)["packets"]["good"] == 400


def test_an_endless_source_with_mail_ends_by_itself(cunetmon, tmp_path):
    layout = tmp_path / "demo.layout"
    cunetmon("learn", "sim:demo", "-o", layout)
    learnt = cunetmon.stats("sim:demo", "--duration", "300ms", "--layout", layout)
    assert learnt["packets"]["good"] == cunetmon.stats("sim:demo", "--duration", "300ms")["packets"]["good"]
    assert {"sa", "status", "crc"} <= set(fields_of(layout))


def random_packets(rng):
    """Samples of well-timed bursts in 4 frames at FS 7, with a start pattern and then random bits."""
    samples = bytearray(400)
    for frame in range(2000):
        bits = "01010110" + format(rng.getrandbits(110), "0110b") if frame % 10 in (0, 1, 3, 7) else ""
        pulses = "".join("01" if bit == "1" else "10" for bit in bits).ljust(2 * (151 + 8), "0")
        samples += bytes(int(pulse) for pulse in pulses for _ in range(4))
    return bytes(samples)


def random_levels(rng):
    return bytes(byte & 1 for byte in rng.randbytes(500000))


@pytest.mark.parametrize("make", [random_levels, random_packets])
@pytest.mark.parametrize("seed", range(3))
def test_noise_teaches_nothing(cunetmon, tmp_path, make, seed):
    layout = tmp_path / "noise.layout"
    cunetmon.refusal("learn", "-", "--rate", "48M", "-o", layout, stdin=make(random.Random(seed)), status=1)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("arguments, cause", [
    ([], "-o FILE"),
    (["-o", "-", "--known", KNOWN], "0=1f2e"),
    (["-o", "-", "--known", "0=1f2e"], "all 8 bytes"),
    (["-o", "-", "--known", f"64={KNOWN}"], "63"),
    (["-o", "-", "--known", f"0={KNOWN}", "--known", "0=0000000000000000"], "two values"),
    (["-o", "-", "--layout", "reference"], "--layout"),
])
def test_bad_usage(cunetmon, arguments, cause):
    assert cause in cunetmon.refusal("learn", VECTOR, *arguments)


def test_a_source_is_not_overwritten(cunetmon, tmp_path):
    capture = tmp_path / "line.sr"
    capture.write_bytes(VECTOR.read_bytes())
    assert "would be lost" in cunetmon.refusal("learn", capture, "-o", capture)
    assert capture.read_bytes() == VECTOR.read_bytes()


PLAIN = "sa = 6 msb-first\nunknown1 = 9\ndata = 64 msb-first\nstatus = fs+1\ncrc = 16 msb-first"
SHAPES = {
    "words": PLAIN.replace("64 msb-first", "64 lsb-first swap-16"),
    "pieces": PLAIN.replace("data = 64 msb-first", "data = 16 msb-first swap-32\nunknown2 = 3\ndata2 = 48"),
    "complement": PLAIN.replace("unknown1 = 9", "sa2 = 6 msb-first inverted"),
    "complement first": PLAIN.replace("6 msb-first\nunknown1 = 9", "6 msb-first inverted\nsa2 = 6 msb-first"),
    "address twice": PLAIN.replace("unknown1 = 9", "sa2 = 6 msb-first"),
    "bits after the CRC": PLAIN + "\nunknown2 = 5",
    "short start": PLAIN,
}


def shaped_site(folder, shape, fields, stations):
    start = "10 01 01 10" if shape == "short start" else "10011001 10011001 10010110"
    (folder / "true.layout").write_text(f"[layout]\nformat = 2\nstart = {start}\n[fields]\n{fields}\n[crc]\n"
                                        "polynomial = 0x1021\ninitial = 0xFFFF\nto = status\n")
    (folder / "site.ini").write_text(f"length = 100 cycles\n[network]\nfs = 15\nlayout = true.layout\n{stations}")
    return f"sim:{folder}/site.ini"


@pytest.mark.parametrize("shape", SHAPES)
def test_shapes(cunetmon, tmp_path, shape):
    site = shaped_site(tmp_path, shape, SHAPES[shape],
                       f"[station 1]\ndata = {KNOWN}\n[station 2,4,9,10]\nvalues = random\n")
    true, learnt = essence(cunetmon.stats(site, "--layout", tmp_path / "true.layout")), tmp_path / "learnt.layout"
    cunetmon("learn", site, "-o", learnt, "--known", f"1={KNOWN}")
    assert essence(cunetmon.stats(site, "--layout", learnt)) == true
    assert ("\nsa2 = " in learnt.read_text()) == ("sa2" in SHAPES[shape])
    cunetmon("learn", site, "-o", learnt)
    guessed = cunetmon.stats(site, "--layout", learnt)["stations"][0]["data"]
    assert bin(int(guessed, 16)).count("1") == bin(int(KNOWN, 16)).count("1")


@pytest.mark.parametrize("order", ["msb-first", "lsb-first", "lsb-first swap-16", "msb-first last-byte-first",
                                   "lsb-first swap-32 inverted"])
def test_counters_and_text_give_the_likeliest_order(cunetmon, tmp_path, order):
    text = b"Press12\0".hex()
    site = shaped_site(tmp_path, "", PLAIN.replace("64 msb-first", f"64 {order}"),
                       f"[station 1]\ndata = {text}\n[station 2,9]\nvalues = counter\n[station 4]\nvalues = random\n")
    cunetmon("learn", site, "-o", tmp_path / "learnt.layout")
    stats = cunetmon.stats(site, "--layout", tmp_path / "learnt.layout")
    assert stats["stations"][0]["data"] == text and "guessed" in stats["layout"]


def test_mail_at_the_end_of_a_capture_is_not_its_senders_data(cunetmon, tmp_path):
    scenario, layout = tmp_path / "mail.ini", tmp_path / "mail.layout"
    scenario.write_text(f"length = 100 cycles\n[network]\nfs = 15\n[station 1]\ndata = {KNOWN}\n[station 2,4,9]\n"
                        "values = random\n[mail]\nstation = 1\nto = 2\nbytes = 256\nat = cycle 80\n")
    cunetmon("learn", f"sim:{scenario}", "-o", layout, "--known", f"1={KNOWN}")
    assert cunetmon.stats(f"sim:{scenario}", "--layout", layout)["stations"][0]["data"] == KNOWN
