"""Makes each fuzz target's first inputs, with the program itself and from the project's example files."""
import gzip
import io
import re
import struct
import subprocess
import tempfile
import zipfile
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
TARGETS = "session vcd csv saleae samples recording layout map tags scenario summary script replies".split()

# A capture's first byte; see captures.c.
CUNET, RAW, SPI, HLS, RATE, BAUD, NO_LAYOUT, MEMBERS, HISTORY, INFO = 0, 1, 2, 3, 4, 8, 16, 32, 64, 128

CUNET_PLANT = "[network]\nfs = 2\n[station 0-2]\nvalues = counter\n"
PLANTS = {
    "plain": (CUNET, "length = 4 cycles\n" + CUNET_PLANT),
    "busy": (CUNET, "length = 12 cycles\n" + CUNET_PLANT + "[line]\njitter = 5ns\n[flip]\nprobability = 10%\n"
             "[mail]\nstation = 1\nto = 0\nat = cycle 2\ntext = hello\n[ping]\nstation = 0\nto = 2\nat = cycle 7\n"),
    "resize": (CUNET, "length = 12 cycles\n" + CUNET_PLANT + "[resize]\nstation = 0\nfs = 3\nat = cycle 3\n"),
    "half": (HLS, "length = 8 scans\n[satellite 1-2]\nvalues = counter\n[weak]\nsatellite = 2\nprobability = 20%\n"),
    "full": (HLS, "length = 8 scans\n[network]\nduplex = full\n[satellite 1-3]\n"),
}


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def members_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def flat(members):
    return b"".join(b"\n--member " + name.encode() + b"\n" + data for name, data in members.items())


def packed(data):
    return gzip.compress(data[:100], mtime=0) + gzip.compress(data[100:], mtime=0)


def changes(samples):
    return [(at, level) for at, level in enumerate(samples) if at == 0 or level != samples[at - 1]]


def dsl(samples):
    size = len(samples) // 64 * 8
    plane = sum((level & 1) << at for at, level in enumerate(samples[:8 * size])).to_bytes(size, "little")
    header = f"[header]\ntotal samples = {8 * size}\nsamplerate = 48 MHz\nprobe0 = rxd\nprobe9 = idle\n"
    return {"header": header.encode(), "L-0/0": plane[:64], "L-0/1": plane[64:],
            "L-9/0": bytes(64), "L-9/1": bytes(size - 64)}


def saleae(samples, version):
    spans = [(0, len(samples))] if version == 0 else [(0, len(samples) // 2), (len(samples) // 2 + 99, len(samples))]
    data = b"<SALEAE>" + struct.pack("<ii", version, 0) + struct.pack("<Q", len(spans)) * version
    for begin, end in spans:
        times = [at / 48e6 for at, _ in changes(samples) if begin < at < end]
        data += struct.pack("<I", samples[begin] & 1) + struct.pack("<d", 48e6) * version
        data += struct.pack(f"<ddQ{len(times)}d", begin / 48e6, end / 48e6, len(times), *times)
    return data


def tables(samples):
    edges = changes(samples)[:200]
    yield "Time [s],Channel 0\n" + "".join(f"{at / 48e6:.9f},{level}\n" for at, level in edges)
    yield '"Zeit (µs)";"A";"B"\r\n' + "".join(f"{at / 48:.3f};{level};X\r\n".replace(".", ",") for at, level in edges)
    yield "Time,D0\n" + "".join(f"2024-01-02T03:04:05.{at * 1000 // 48:09}+00:00,{level}\n" for at, level in edges)
    yield "Time\tD0\n" + "".join(f"0.{at // 48:03} {at % 48 * 20:03} ms\t{'LH'[level]}\n" for at, level in edges)
    yield "; Samplerate: 48 MHz\nlogic,logic\n" + "".join(f"{level},0\n" for level in samples[:600])
    yield "X,CH1,Start,Increment\nSequence,Volt,-1e-6,2.0833e-8\n" + "".join(
        f"{at},{3.3 * level + at % 3 / 50:.2f}\n" for at, level in enumerate(samples[:600]))
    yield "Sample Interval,2e-8\nTIME,CH1\n" + "".join(
        f"{at * 2e-8:.6e},{level * 5 - .1}\n" for at, level in enumerate(samples[:300]))


def encodings(text):
    return [text.encode(), text.encode("utf-16"), ("# 設備 ①\n" + text).encode("cp932", "replace")]


def examples(pattern):
    return [path.read_text() for path in sorted(SOURCE.glob(pattern))]


def from_docs(page):
    return re.findall(r"```ini\n(.*?)```", (SOURCE / "docs" / page).read_text(), re.S)


SIMULATION = """$timescale 10 ps $end $scope module top $end $var wire 1 ! rxd $end $var reg 4 " port [3:0] $end
$scope module b $end $var wire 1 ! rxd $end $var real 64 # volts $end $upscope $end $upscope $end
$enddefinitions $end #0 $dumpvars x! bz01 " r1.5 # $end #10 1! b1111 " #20 $dumpoff x! $end #90 $dumpon L! $end #99
"""
TAG_ROWS = ['A,gm[4].2.7,BOOL,,,,,,,"0=shut, 1=open"\nB,0x22,INT,,,,"0,5",-1.25,V,-1=bad,big,,,Oven\n',
            "C,,bcd16,4-6,2,4-11,,,,12: x\n\nTitle\n", "D,di[7].3\nE,,,,,0,,,,,,7,C1,Belt,on\n"]
SCRIPTS = [
    "regs; help; help join; help SCR; help registers; peek 0x300 16; gpio; gpio 5; care clear",
    "join 4 own 2\nmail send 0 \"a\\x41\\n\"\nmail send 1 01:02\nmail send 1 @plant\nmail recv 5ms\nping 1\nleave",
    "join 4; force resize 9; repeat 2 query 1; wait FSR.FS >= 9 within 1ms; expect CCR == 'MKY44_v0'; quit",
    "write BCR.SA 3; force write SCR 0x100; poke 20H 0x01,0x02 force; repeat 2\necho x # y\nsleep 1ms\nend\nread SC",
]


def captures(run):
    for name, (bus, plant) in PLANTS.items():
        Path(run.folder, name).write_text(plant)
        samples = run("sim", name, "-o", "-")
        run("sim", name, "-o", f"{name}.sr")
        run("export", f"{name}.sr", "-o", f"{name}.vcd")
        choices = ["--bus", "hls"] if bus == HLS else []
        # A file's recording holds no wall-clock time, so it is the same each time.
        recording = run("record", f"{name}.sr", "-o", "-", *choices)
        for extra in (0, NO_LAYOUT | BAUD, MEMBERS | HISTORY, INFO):
            yield "samples", bus | extra, samples
            yield "recording", bus | extra, recording
        if name in ("plain", "full"):
            session = members_of(Path(run.folder, f"{name}.sr").read_bytes())
            session |= {f"logic-1-{at // 3000 + 1}": samples[at:at + 3000] for at in range(0, len(samples), 3000)}
            yield "session", bus, flat(session)
            yield "vcd", bus, Path(run.folder, f"{name}.vcd").read_bytes()
    Path(run.folder, "center").write_text("[center]\nscan = continuous\n[satellite 1-2]\n")
    yield "recording", CUNET, run("record", "--station", "sim:plain", "--duration", "120ms", "-c", "gm 1", "-o", "-")
    yield "recording", HLS, run("record", "--station", "sim:center", "--duration", "120ms", "-o", "-")
    spi = SOURCE / "tests/vectors/spi-start-up.sr"
    chunks = b"".join(data for name, data in members_of(spi.read_bytes()).items() if name.startswith("logic"))
    run("export", spi, "-o", "spi.vcd")
    yield "vcd", SPI, Path(run.folder, "spi.vcd").read_bytes()[:8000]
    samples = run("sim", "plain", "-o", "-")
    yield "samples", RAW, b"META samplerate: 48000000\n" + samples[:4000]
    session = members_of(Path(run.folder, "plain.sr").read_bytes())
    for extra in (0, INFO):
        yield "samples", SPI | extra, chunks[:60000]
        for members in (session, dsl(samples[:4000])):
            yield "session", extra, zipped(members)
            yield "session", extra, flat(members)
        yield "session", extra, packed(zipped(session))
        for text in encodings(SIMULATION)[:2]:
            yield "vcd", extra, text
        yield "vcd", extra, packed(SIMULATION.encode())
        for table in tables(samples):
            yield "csv", extra, table.encode()
        yield "csv", extra, next(tables(samples)).encode("utf-16")
        for data in (saleae(samples[:4000], 0), saleae(samples[:4000], 1), packed(saleae(samples[:999], 0))):
            yield "saleae", extra, data
        yield "saleae", extra, saleae(samples[:4000], 1) + saleae(samples[400:4400], 1)
        yield "saleae", extra | RATE, packed(samples)


def texts(run):
    files = {"layout": examples("data/layouts/*.layout") + from_docs("layouts.md"),
             "map": examples("captures/*.map") + from_docs("maps.md") + examples("captures/*.csv"),
             "tags": TAG_ROWS,
             "scenario": [plant for _, plant in PLANTS.values()] + examples("captures/*.ini")
             + from_docs("simulator.md")}
    for target, found in files.items():
        for data in encodings(found[0]) + [text.encode() for text in found[1:]]:
            yield target, data
    plain, busy, half, full = (run("stats", "--json", f"sim:{name}") for name in ("plain", "busy", "half", "full"))
    for data in (plain, plain + b"\f" + busy, half + b"\f" + full):
        yield "summary", re.sub(rb"\n *", b"", data)
    for text in SCRIPTS + [text.replace("60", "4") for text in examples("data/examples/*.cun")]:
        for choices in (0, 1, 2, 4, 8):
            yield "script", bytes([choices]) + text.encode()
    for script in range(7):
        yield "replies", bytes([script & 2, script]) + bytes(200)


def make(program):
    """The seeds of each target."""
    seeds = {target: [] for target in TARGETS}
    with tempfile.TemporaryDirectory() as folder:
        def run(*arguments):
            return subprocess.run([program, *arguments], cwd=folder, capture_output=True, check=True).stdout
        run.folder = folder
        for target, choices, data in captures(run):
            seeds[target].append(bytes([choices]) + data)
        for target, data in texts(run):
            seeds[target].append(data)
    return seeds


def words(target):
    """A dictionary for libFuzzer: the words in the string constants of a target's parser."""
    patterns = {
        "session": ["src/formats/sigrok_file.c", "src/formats/dsl.c"], "vcd": ["src/formats/vcd*.c"],
        "csv": ["src/formats/csv*.c"], "layout": ["decoders/layout/layout.c"], "map": ["decoders/map/*.c"],
        "tags": ["decoders/map/tag_place.c"],
        "scenario": ["src/sim/key*.c"], "summary": ["ui/report/saved.c", "ui/report/comparison*.c"],
        "script": ["ui/console/language.c", "ui/console/operands.c", "decoders/chip/register_table.c"]}
    code = "".join(text for pattern in patterns.get(target, []) for text in examples(pattern))
    limits = ["1e308", "1e-308", "-1", "nan", "4294967295", "9223372036854775807", "18446744073709551615"]
    return sorted(set(re.findall(r'"([\w$ =-]{2,20})"', code, re.A))) + limits
