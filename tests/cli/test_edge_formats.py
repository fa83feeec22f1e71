"""One signal gives one result as VCD, Saleae binary and DSView session, gzipped or not."""
import gzip
import io
import random
import re
import struct
import zipfile

import pytest
from test_captures import CLEAN, SAMPLES, decoded, flipped, needs_sigrok, session, sigrok

RATE = 48_000_000
LEVELS = bytes(byte & 1 for byte in SAMPLES)
CHANGES = [(run.start(), run[0][0]) for run in re.finditer(b"\0+|\1+", LEVELS)]
MIDDLE = len(LEVELS) // 2
HEAD = "$timescale 1 ns $end\n$scope module top $end\n$var wire 1 ! rxd $end\n$upscope $end\n$enddefinitions $end\n"


def vcd(head=HEAD, per_s=10**9, value="{0}!\n".format, changes=CHANGES, offset=0):
    def time(sample):
        return f"#{offset + round(sample * per_s / RATE)}\n"
    return head + "".join(time(at) + value(level) for at, level in changes) + time(len(LEVELS))


def declaring(variables):
    return HEAD.replace("$var wire 1 ! rxd $end", variables)


def with_hole(first, last):
    """The changes, with the middle 300 us left out between two other values."""
    end = MIDDLE + 14400
    return [*(change for change in CHANGES if change[0] < MIDDLE), (MIDDLE, first), (end, last.format(LEVELS[end])),
            *(change for change in CHANGES if change[0] > end)]


def simulation():
    """Same-named signals, aliases, a clock, a real, a string, a bus that is often x, and 600 more wires."""
    head = declaring("""
        $var wire 1 " clk $end $var real 64 $ volts $end $var string 1 s1 state $end $var reg 32 # bus [31:0] $end
        $scope module a $end $var wire 1 b rxd $end $upscope $end
        $scope module b $end $var wire 1 r!x rxd $end $scope module phy $end $var wire 1 r!x pin $end
        $upscope $end $upscope $end""" + "".join(f" $var wire 1 w{i} w{i} $end" for i in range(600)))
    draw = random.Random(1)
    others = ['0"', '1"', "r-1.5e-3 $", "sIDLE s1", "bx #", "b1z0 #", "b101 #", "$comment #5 1b $end", "zw7", "Uw599"]
    return vcd(head + "$dumpvars 0b bx # $end\n", value=lambda level: f"{draw.choice(others)} {level}r!x\n")


def saleae(version, spans=((0, len(LEVELS)),), start_s=-0.001, changes=CHANGES):
    data = b"<SALEAE>" + struct.pack("<ii", version, 0) + struct.pack("<Q", len(spans)) * version
    for begin, end in spans:
        times = [start_s + at / RATE for at, _ in changes if begin < at < end]
        data += struct.pack("<I", LEVELS[begin]) + struct.pack("<d", RATE) * version
        data += struct.pack(f"<ddQ{len(times)}d", start_s + begin / RATE, start_s + end / RATE, len(times), *times)
    return data


def dsl(channels=(0, 1), line=0, without=None, rate="samplerate = 48 MHz\n"):
    size = -(-len(LEVELS) // 64) * 8
    bits = int(LEVELS[::-1].translate(bytes.maketrans(b"\0\1", b"01")), 2).to_bytes(size, "little")
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("header", f"[version]\nversion = 2\n[header]\ntotal samples = {len(LEVELS)}\n{rate}"
                         + "".join(f"probe{channel} = pin {channel}\n" for channel in channels))
        for channel in channels:
            for block, at in enumerate(range(0, size, 1504)):
                if f"L-{channel}/{block}" != without:
                    archive.writestr(f"L-{channel}/{block}", (bits if channel == line else bytes(size))[at:at + 1504])
    return file.getvalue()


def in_members(data):
    return b"".join(gzip.compress(data[at:at + 9973], 1) for at in range(0, len(data), 9973)) + bytes(512)


JAPANESE = "$comment 表示 $end\n" + HEAD.replace("rxd", "受信データ")
FORMS = {
    "vcd": vcd,
    **{f"vcd in {unit}": lambda unit=unit, per_s=per_s: vcd(HEAD.replace("1 ns", unit), per_s)
       for unit, per_s in [("1fs", 10**15), ("\n\t10\nPS", 10**11), ("2.5 ns", 4 * 10**8), ("20833 ps", RATE)]},
    "vcd on one line": lambda: vcd(per_s=10**15, head=HEAD.replace("1 ns", "1 fs")).replace("\n", " ").strip(),
    "vcd that starts late": lambda: vcd(offset=10**15),
    "vcd with a title": lambda: "Line 3, by the press\n\n" + vcd(),
    "vcd in capitals": lambda: vcd().upper(),
    "vcd of a vector": lambda: vcd(declaring("$var reg 8 ! port[7:0] $end"), value="b{0}10 !\n".format),
    "vcd of weak levels": lambda: vcd(value=lambda level: "LH"[level] + "!\n"),
    "vcd that floats": lambda: vcd(value=lambda level: "z1"[level] + "!\n"),
    "vcd with delta glitches": lambda: vcd(value="1! x! 0! {0}!\n".format),
    "vcd of a simulation": simulation,
    **{f"vcd in {encoding}": lambda encoding=encoding: vcd(JAPANESE).replace("\n", "\r\n").encode(encoding)
       for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp932")},
    "saleae 0": lambda: saleae(0),
    "saleae 1": lambda: saleae(1),
    "saleae in touching chunks": lambda: saleae(1, [(0, MIDDLE), (MIDDLE, len(LEVELS))]),
    "dsl": dsl,
    "dsl with channels off": lambda: dsl((2, 11, 30), 11),
    "raw": lambda: b"META samplerate: 48000000\n" + SAMPLES,
}

BAD_FILES = {
    "time runs back": (HEAD + "#5\n1!\n#4\n0!\n", ':8: "#4" is earlier'),
    "time overflows": (HEAD + "#0\n#" + "9" * 30 + "\n", ":7: .*no time"),
    "undeclared code": (HEAD + "#0\n1?\n", ":7: .*no \\$var"),
    "stray word": (HEAD + "#0\n1!\n?\n", ":8: .*neither"),
    "blanked stretch": (HEAD + "#0 1!\n" * 900 + "\0" * 99 + "\n#9\n", ":906: "),
    "bad digit": (HEAD + "#0\nb2 !\n", ":7: .*does not fit"),
    "joined files": (HEAD + "#0 1!\n" + HEAD, ":7: .*joined"),
    "no values": (HEAD, "is empty"),
    "cut header": (HEAD[:50], "truncated"),
    "open declaration": (HEAD.replace("top $end", "top"), ":3: .*not closed"),
    "bad timescale": (HEAD.replace("1 ns", "1 parsec"), ":1: .*no timescale"),
    "no timescale": (HEAD.split("\n", 1)[1] + "#0 1!\n", "no \\$timescale.*--rate"),
    "only reals": (declaring("$var real 64 ! v $end"), "no logic signal"),
    "too many signals": (declaring("".join(f"$var wire 1 c{i} n{i} $end\n" for i in range(8193))), "8192.*limit"),
    "saleae analog": (b"<SALEAE>" + struct.pack("<ii", 0, 1) + bytes(99), "analog"),
    "saleae 2": (b"<SALEAE>" + struct.pack("<ii", 2, 0) + bytes(99), "version 2"),
    "saleae cut header": (saleae(1)[:40], "truncated"),
    "saleae out of order": (saleae(0)[:100] + struct.pack("<d", -1) + saleae(0)[108:], "byte 108.*earlier"),
    "saleae nan": (saleae(0)[:100] + b"\xff" * 8 + saleae(0)[108:], "no number"),
    "saleae joined": (saleae(0) * 2, "more bytes"),
    "dsl missing block": (dsl(without="L-1/2"), "L-1/2 is missing"),
    "dsl no logic": (dsl(()), "no blocks"),
    "dsl no rate": (dsl(rate=""), "--rate"),
    "dsl channel 64": (dsl((0, 64)), "64 channels"),
    "gzip crc": (flipped(gzip.compress(vcd().encode()), -6), "damaged.*gzip"),
    "gzip cut header": (gzip.compress(SAMPLES)[:12], "truncated"),
}


def as_bytes(data):
    return data.encode() if isinstance(data, str) else data


@pytest.fixture(scope="module")
def wanted(cunetmon):
    return decoded(cunetmon.stats(CLEAN))


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_result(cunetmon, tmp_path, wanted, form):
    path = tmp_path / "capture"
    path.write_bytes(as_bytes(FORMS[form]()))
    stats = cunetmon.stats(path)
    assert decoded(stats) == wanted and stats["gaps"] == 0
    assert decoded(cunetmon.stats("-", stdin=in_members(path.read_bytes()))) == wanted


@pytest.mark.parametrize("fault", BAD_FILES)
def test_a_bad_file_gets_one_message(cunetmon, tmp_path, fault):
    data, cause = BAD_FILES[fault]
    path = tmp_path / "bad"
    path.write_bytes(as_bytes(data))
    [message] = cunetmon.refusal("stats", path).splitlines()
    assert re.search(f"{re.escape(str(path))}.*{cause}", message)


@needs_sigrok
def test_a_vcd_from_sigrok(cunetmon, wanted):
    assert decoded(cunetmon.stats("-", stdin=sigrok("-i", CLEAN, "-O", "vcd"))) == wanted


@pytest.mark.parametrize("data", [
    vcd(value="{0}\n".format, changes=[(at, level if isinstance(level, str) else f"{level}!") for at, level in hole])
    for hole in (with_hole("x!", "{}!"), with_hole("$dumpoff x! $end", "$dumpon {}! $end"))
] + [saleae(1, [(0, MIDDLE), (MIDDLE + 14400, len(LEVELS))])], ids=["x", "dumpoff", "saleae"])
def test_a_hole_is_a_gap_and_no_fault_of_the_network(cunetmon, wanted, data):
    stats = cunetmon.stats("-", stdin=as_bytes(data))
    assert stats["gaps"] == 1 and stats["lcare"] == wanted["lcare"]
    assert 7 <= wanted["packets"]["good"] - stats["packets"]["good"] <= 10


@pytest.mark.parametrize("data", [vcd().encode()[:-3], saleae(0)[:-2003], gzip.compress(vcd().encode())[:-500]],
                         ids=["vcd", "saleae", "gzip"])
def test_a_cut_file_is_read_up_to_the_cut(cunetmon, wanted, data):
    assert "read up to the cut" in cunetmon("stats", "-", stdin=data).stderr
    assert cunetmon.stats("-", stdin=data)["packets"]["good"] >= wanted["packets"]["good"] - 5


def test_channels_are_named(cunetmon, tmp_path):
    data = simulation().encode()
    for name in ("top.b.rxd", "top.b.phy.pin", "PIN"):
        assert "channel top.b.rxd," in cunetmon("stats", "-", "--channel", name, stdin=data).stdout
    assert "top.a.rxd, top.b.rxd" in cunetmon.refusal("stats", "-", "--channel", "rxd", stdin=data)
    for declared, name in [("port[7:0]", "port[2]"), ("port [1:8]", "port[6]")]:
        data = vcd(declaring(f"$var reg 8 ! {declared} $end"), value="b{0}10 !\n".format).encode()
        assert f"channel {name}," in cunetmon("stats", "-", stdin=data).stdout
    assert "channel 受信データ," in cunetmon("stats", "-", stdin=vcd(JAPANESE).encode("cp932")).stdout
    assert "channel pin 11," in cunetmon("stats", "-", stdin=dsl((2, 11), 11)).stdout
    (tmp_path / "digital_5.bin").write_bytes(saleae(0))
    assert "channel Channel 5," in cunetmon("stats", tmp_path / "digital_5.bin").stdout


def test_a_saleae_folder_is_one_capture(cunetmon, tmp_path):
    spans = [(0, MIDDLE), (MIDDLE + 14400, len(LEVELS))]
    (tmp_path / "digital_0.bin").write_bytes(saleae(1, spans, changes=CHANGES[::700]))
    (tmp_path / "digital_3.bin.gz").write_bytes(gzip.compress(saleae(1, spans)))
    stats = cunetmon.stats(tmp_path)
    assert decoded(stats) == decoded(cunetmon.stats(tmp_path / "digital_3.bin.gz")) and stats["gaps"] == 1
    assert "channel Channel 3," in cunetmon("stats", tmp_path).stdout
    (tmp_path / "digital_4.bin").write_bytes(saleae(0, start_s=5))
    assert "not of one capture" in cunetmon.refusal("stats", tmp_path)


def test_a_memory_that_is_too_wide_is_left_out(cunetmon):
    done = cunetmon("stats", "-", stdin=vcd(declaring("$var reg 99999 m ram $end $var wire 1 ! rxd $end")).encode())
    assert "top.ram" in done.stderr and "channel rxd," in done.stdout


def test_a_zip_that_expands_past_the_limit_is_refused(cunetmon):
    data = bytearray(session())
    size_at = data.rindex(b"logic-1-1") - 22
    data[size_at:size_at + 4] = struct.pack("<I", 4_000_000_000)
    assert "limit is 2000" in cunetmon.refusal("stats", "-", stdin=bytes(data))


def test_damage_ends_in_a_result_or_a_message(cunetmon):
    draw = random.Random(5)
    for whole in (vcd(declaring("$var reg 8 ! p [7:0] $end"), value="b{0}10 !\n".format).encode(), saleae(1), dsl()):
        for _ in range(15):
            data = bytearray(whole)
            data[draw.randrange(400)] = draw.choice(b"#$bx9 \0\xff")
            done = cunetmon("stats", "-", stdin=bytes(data), status=None)
            assert done.stdout if done.returncode == 0 else "standard input" in done.stderr


@pytest.mark.parametrize("name, channel", [("chronovu_la8_spiflash_read16.vcd", "Channel_3"),
                                           ("vectors-integers.vcd", "clk_i"), ("real-analog.vcd", "D7")])
def test_public_dumps_open(cunetmon, public_captures, name, channel):
    assert f"  {channel}: " in cunetmon.refusal("stats", public_captures / name, "--channel", channel, status=1)
