"""The SPI tap, on waveforms made here from the manual's formats and timing table, and on public captures."""
import random
import shutil
import subprocess
import zipfile

import pytest
from conftest import VECTORS

NAMES = ("CS", "SCK", "MOSI", "MISO")
TIMING = {"setup": 6000, "high": 1000, "low": 1000, "hold": 800, "rest": 32000, "mosi": 100, "miso": 100}


def crc(data):
    value = 0xFF
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = (value << 1 ^ (0x8D if value & 0x80 else 0)) & 0xFF
    return bytes([value])


def command(request, data=b""):
    reply = request + b"\0" + data
    miso = b"\xff\xff" + reply + crc(reply)
    return (request + crc(request)).ljust(len(miso), b"\xff"), miso


def read(address, data):
    return command(address.to_bytes(2, "big") + bytes([len(data)]), data)


def write(address, data):
    return command((0x1000 | address).to_bytes(2, "big") + bytes([len(data)]) + data)


def changes(transfers, **timing):
    """(ns, pin, level), in time order."""
    times = TIMING | timing
    found, now = [(0, 0, 1), (0, 1, 0), (0, 2, 1), (0, 3, 1)], 1000
    for mosi, miso in transfers:
        found.append((now, 0, 0))
        now += times["setup"]
        for bit in range(8 * len(mosi)):
            found += [(now, 1, 1), (now + times["high"], 1, 0),
                      (now + times["mosi"], 2, mosi[bit // 8] >> (7 - bit % 8) & 1),
                      (now + times["miso"], 3, miso[bit // 8] >> (7 - bit % 8) & 1)]
            now += times["high"] + times["low"]
        now += times["hold"] - times["low"]
        found.append((now, 0, 1))
        now += times["rest"]
    return sorted(found) + [(now, 0, 1)]


def sampled(transfers, order, step, timing):
    """Samples `step` ns apart, with the pins on the bits in `order`."""
    samples, levels = bytearray(), 0
    for ns, pin, level in changes(transfers, **timing):
        samples += bytes([levels]) * (-(-ns // step) - len(samples))
        levels = levels & ~(1 << order[pin]) | level << order[pin]
    return bytes(samples)


@pytest.fixture
def session(tmp_path):
    def make(transfers, names=NAMES):
        probes = "".join(f"probe{pin + 1}={name}\n" for pin, name in enumerate(names))
        with zipfile.ZipFile(tmp_path / "spi.sr", "w") as archive:
            archive.writestr("version", "2")
            archive.writestr("metadata", f"[device 1]\ncapturefile=logic-1\ntotal probes={len(names)}\n"
                                         f"samplerate=10 MHz\n{probes}unitsize=1\n")
            archive.writestr("logic-1-1", sampled(transfers, range(4), 100, {}))
        return tmp_path / "spi.sr"
    return make


@pytest.fixture
def raw(tmp_path):
    def make(transfers, order=range(4), step=100, busy=None, **timing):
        samples = sampled(transfers, order, step, timing)
        if busy is not None:
            samples = bytes(sample | (index & 1) << busy for index, sample in enumerate(samples))
        (tmp_path / "spi.bin").write_bytes(samples)
        return tmp_path / "spi.bin", "--rate", 10**9 // step
    return make


def transfers_of(cunetmon, *arguments):
    return cunetmon.events("--bus", "spi", "--event", "spi", *arguments)


CODE = read(0x368, b"MKY44_v0")
JOIN = [write(0x366, b"\0\x80"), write(0x356, b"\xc5\x01"), write(0x366, b"\0\0"), write(0x366, b"\0\x01")]


def test_registers_and_fields_are_named(cunetmon):
    text = cunetmon("dump", "--bus", "spi", VECTORS / "spi-start-up.sr").stdout
    for part in ("CCR: MKY44_v0", "BCR: SA=5 BPS=3 (12 Mbps) OWN=1", "SCR: ST=17 START RUN", "CCTR: LCC=12 MCC=1",
                 "address=0x0366", "error=request_crc"):
        assert part in text


def flipped(data, index):
    return data[:index] + bytes([data[index] ^ 4]) + data[index + 1:]


@pytest.mark.parametrize("error, transfer", [
    ("request_crc", (flipped(CODE[0], 3), CODE[1])),
    ("echo", (CODE[0], flipped(CODE[1], 3))),
    ("reply_crc", (CODE[0], flipped(CODE[1], 8))),
    ("rejected", (CODE[0], CODE[1][:5].ljust(15, b"\xff"))),
    ("no_reply", (CODE[0], b"\xff" * 15)),
    ("short", (CODE[0][:9], CODE[1][:9])),
    ("range", read(0x7FE, bytes(8))),
])
def test_faults(cunetmon, session, error, transfer):
    [event] = transfers_of(cunetmon, session([transfer]))
    assert (event["ok"], event["error"], event["data"]) == (False, error, None)
    assert (event["mosi"], event["miso"]) == (transfer[0].hex(), transfer[1].hex())


@pytest.mark.parametrize("timing, broken", [
    ({}, {}),
    ({"setup": 5000}, {"tCSS": 5000}),
    ({"hold": 500}, {"tCSH": 500}),
    ({"rest": 20000}, {"tCSW": 20000}),
    ({"low": 300}, {"tCKL": 300}),
    ({"high": 300, "mosi": -200}, {"tCKH": 300}),
    ({"high": 500, "low": 500}, {"tBT": 8000}),
    ({"high": 500, "low": 400, "mosi": 0}, {"tBT": 7200, "tCKP": 900}),
    ({"mosi": 800}, {"tDIS": 200}),
    ({"mosi": -800}, {"tDIH": 200}),
    ({"miso": 900}, {"tDOD": 900}),
])
def test_timing(cunetmon, raw, timing, broken):
    spi = cunetmon.stats("--bus", "spi", *raw([CODE, CODE], step=50, **timing))["spi"]
    assert {name: found["worst_ns"] for name, found in spi["timing"].items()} == broken
    assert spi["results"]["ok"] == 2


@pytest.mark.parametrize("step", [125, 250, 320, 400])
def test_a_slow_analyser_invents_no_violation(cunetmon, raw, step):
    spi = cunetmon.stats("--bus", "spi", *raw([CODE] * 5, step=step, high=825, low=425, mosi=0, miso=0))["spi"]
    assert (spi["timing"], spi["results"]["ok"]) == ({}, 5)


def test_a_long_write_over_int0sr_needs_a_longer_rest(cunetmon, session):
    events = transfers_of(cunetmon, session([write(0x358, bytes(10)), CODE, CODE]))
    assert [event.get("timing") for event in events] == [None, "tCSW 32 us < 100 us", None]
    assert [event.get("reserved") for event in events] == [True, None, None]


@pytest.mark.parametrize("seed", range(6))
def test_unnamed_channels_are_found_beside_a_busy_one(cunetmon, raw, seed):
    chance = random.Random(seed)
    *order, busy = chance.sample(range(8), 5)
    blocks = [chance.randbytes(chance.randint(1, 32)) for _ in range(20)]
    transfers = [chance.choice([read, write])(8, block) for block in blocks]
    capture = raw(transfers, order, busy=busy, setup=5000000 // (1 + 200 * seed))
    assert [(event["ok"], event["data"]) for event in transfers_of(cunetmon, *capture)] == \
        [(True, block.hex()) for block in blocks]


def test_names_options_and_a_missing_miso(cunetmon, session):
    names = ("#SPI-CS", "SPI-CLKin", "sdi", "So")
    assert tuple(cunetmon.stats("--bus", "spi", session([CODE], names))["spi"]["channels"].values()) == names
    events = transfers_of(cunetmon, session([CODE, JOIN[0]], NAMES[:3]))
    assert [(event["ok"], event["data"]) for event in events] == [(None, None), (None, "0080")]
    swapped = session([CODE], ("CS", "SCK", "SDO", "SDI"))
    assert "Swap them" in cunetmon("dump", "--bus", "spi", swapped).stderr
    assert transfers_of(cunetmon, swapped, "--mosi", "sdo", "--miso", "sdi")[0]["ok"]
    assert "no channel" in cunetmon.refusal("dump", "--bus", "spi", swapped, "--cs", "X")
    assert "same channel" in cunetmon.refusal("dump", "--bus", "spi", swapped, "--cs", "0", "--sck", "CS")
    assert "--bus spi" in cunetmon.refusal("dump", swapped, "--cs", "0")
    assert "--sck" in cunetmon.refusal("dump", "--bus", "spi", VECTORS / "clean.sr", status=1)


def test_an_endless_transfer_comes_in_pieces(cunetmon, session):
    data = b"\x9f" + random.Random(1).randbytes(700)
    events = transfers_of(cunetmon, session([(data, data[::-1])]))
    assert [event.get("continues") for event in events] == [True, True, None]
    assert "".join(event["mosi"] for event in events) == data.hex()


def test_what_the_cpu_saw(cunetmon, session):
    capture = session(JOIN + [
        read(0x366, b"\0\x03"), read(0x354, b"\x07\0"), read(0x310, b"\x23"), command(b"\x20\x01", b"ABCDEFGH"),
        command(b"\x30\x01" + bytes(8)),  # another station's block, which the chip protects
        read(0x34C, b"\xc8\x01"), write(0x34C, b"\x01\0"), read(0x34C, b"\xd2\x01"),
        write(0x200, b"to SA 1."), write(0x346, b"\x01\x41"), read(0x346, b"\x01\x41"), read(0x346, b"\x01\x01"),
        write(0x346, b"\x01\x49"), read(0x344, b"\x02\0"),
        read(0x348, b"\x81\x01"), read(0x400, b"to SA 5."), read(0x348, b"\x81\x01"), write(0x348, b"\x40\0")])
    stats = cunetmon.stats("--bus", "spi", capture)
    assert (stats["fs"], stats["baud"], stats["lcare"], stats["mcare"]) == (7, 12000000, 410, 1)
    assert [(one["sa"], one["member"], one["data"]) for one in stats["stations"]] == \
        [(0, True, None), (1, True, b"ABCDEFGH".hex()), (5, True, None)]
    assert [(mail["src"], mail["dst"], mail["result"], mail["text"], mail["retries"])
            for mail in cunetmon.events("--bus", "spi", "--event", "mail", capture)] == \
        [(5, 1, "ok", "to SA 1.", None), (5, 9, "noex", "to SA 1.", None), (1, 5, "ok", "to SA 5.", None)]


def test_duration(cunetmon, session):
    events = transfers_of(cunetmon, session([CODE] * 4), "--duration", "400us")
    assert [(event["ok"], event.get("cut")) for event in events] == [(True, None), (None, True)]


def test_public_capture_with_names(cunetmon, public_captures):
    events = transfers_of(cunetmon, public_captures / "spi_0x5a6b_cpol0_cpha1_trigger_cs_falling_ok.sr")
    assert [(event["command"], event["mosi"]) for event in events] == [(None, "6b5a")] * 2


@pytest.mark.skipif(not shutil.which("sigrok-cli"), reason="needs sigrok-cli")
def test_public_capture_without_names(cunetmon, public_captures):
    """It sends a counter. Where the last clock edge shares its sample with CS rising, sigrok drops the byte."""
    capture = public_captures / "spi_atmega32_01.sr"
    ours = [event["mosi"] for event in transfers_of(cunetmon, capture)]
    assert ours == [f"{(0xDA + index) % 256:02x}" for index in range(6354)]
    decoder = "spi:cs=0:mosi=1:clk=2:cpha=1"
    peer = subprocess.run(["sigrok-cli", "-i", capture, "-P", decoder, "-A", "spi=mosi-transfer"],
                          capture_output=True, text=True, check=True).stdout
    pairs = [(mine, line.split()[1].lower()) for mine, line in zip(ours, peer.splitlines()) if line.split()[1:]]
    assert len(pairs) > 1000 and all(mine == theirs for mine, theirs in pairs)


@pytest.mark.parametrize("seed", range(4))
def test_a_recording_replays_any_transfers(cunetmon, raw, tmp_path, seed):
    """Commands, damaged ones, and another chip's transfers of more than one piece, with the timing violated."""
    rng = random.Random(seed)
    transfers = [CODE, *JOIN]
    for size in 1, 255, 256, 257, 600:
        transfers += [(rng.randbytes(size), rng.randbytes(size)), write(rng.randrange(0x200), rng.randbytes(8)),
                      (read(0x100, rng.randbytes(4))[0], rng.randbytes(11))]
    pins = ["--cs", 0, "--sck", 1, "--mosi", 2, "--miso", "none" if seed == 1 else 3]
    source = ["--bus", "spi", *raw(transfers, rest=rng.choice([500, 32000]), hold=seed * 300), *pins]
    cunetmon("record", *source, "-o", tmp_path / "spi.pcapng", "--keep", "errors" if seed == 2 else "all")
    events = cunetmon.events(*source)
    assert cunetmon.events(tmp_path / "spi.pcapng") == events and len(events) > len(transfers)
    assert cunetmon.stats(tmp_path / "spi.pcapng")["spi"] == cunetmon.stats(*source)["spi"]


def test_each_file_of_a_ring_names_the_channels(cunetmon, session, tmp_path):
    source = ["--bus", "spi", session([CODE] * 2000)]
    cunetmon("record", *source, "-o", tmp_path / "ring.pcapng", "--max-size", "1M", "--files", 16)
    files = sorted(tmp_path.glob("ring-*"))
    assert len(files) > 1 and "--cs CS --sck SCK" in cunetmon("stats", files[-1]).stdout
    assert cunetmon.events("-", stdin=b"".join(path.read_bytes() for path in files)) == cunetmon.events(*source)
