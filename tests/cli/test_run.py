"""`cunetmon run`: the command language, from scripts and -c, on the simulated station."""
import fcntl
import json
import random
import re
import signal
import subprocess
import sys
import termios
import time

import pytest

from conftest import SOURCE

PLANT = """format = 1
[network]
baud = 12M
fs = 15
[station 0]
data = 0123456789abcdef
[station 2]
own = 2
[station 6]
type = io
[station 7]
mail = refuse
[mail]
station = 0
to = 9
at = 200ms
every = 200ms
data = 41 1b 5b 32 4a 22 42
"""
NO_STATION = "mmap:/nonexistent/chip"
SCR, CCR = 0x366, 0x368
START = "force write SCR.START 1"


@pytest.fixture(name="plant")
def plant_fixture(tmp_path):
    (tmp_path / "plant.ini").write_text(PLANT)
    return f"sim:{tmp_path / 'plant.ini'}"


@pytest.fixture(name="run")
def run_fixture(cunetmon, plant):
    def run(*commands, flags=(), station=plant, **options):
        return cunetmon("run", "--station", station, *flags, *(w for c in commands for w in ("-c", c)), **options)
    return run


@pytest.fixture(name="results")
def results_fixture(run):
    def results(*commands, flags=(), **options):
        return [json.loads(line) for line in run(*commands, flags=("--json", *flags), **options).stdout.splitlines()]
    return results


def test_read_spells_out_fields(run, results):
    assert run("READ ccr").stdout == 'CCR = "MKY44_v0"\n'
    assert run("read bcr.bps").stdout == "BCR.BPS = 3 (12 Mbps)\n"
    assert re.search(r"^ +START += 0 ", run("read SCR").stdout, re.M)
    registers = {r["register"]: r for r in results("regs")[0]["registers"]}
    assert registers["MSLR"]["value"] == 0x1FFF and "WHPB0" not in registers


@pytest.mark.parametrize("number", ["63", "0x3F", "0X3f", "3FH", "3fh", "= 63", "６３"])
def test_numbers(results, number):
    assert results(f"write MSLR {number}; read mslr.lmt")[1]["value"] == 63


@pytest.mark.parametrize("form", ["expect MSLR{}{}", "expect  mslr.LMT {} {} # note", "wait MSLR {}{} 2ms"])
def test_comparisons_agree_with_python(run, form):
    truths = {"==": int.__eq__, "=": int.__eq__, "!=": int.__ne__, "<": int.__lt__, "<=": int.__le__,
              ">": int.__gt__, ">=": int.__ge__, "&": int.__and__}
    for sign, truth in truths.items():
        for value in (3, 12, 13):
            run("write MSLR 12", form.format(sign, value), status=0 if truth(12, value) else 1)


def test_text_and_64_bit_comparisons(run):
    run('expect CCR == "MKY44_v0"', "expect ccr=mky44_v0", "expect CCR != 'MKY43_v0'",
        "write LGR 0x8000000000000001", "expect LGR > 0x7FFFFFFFFFFFFFFF")
    assert "MKY44_v0" in run('expect CCR == "MKY43_v0"', status=1).stderr


@pytest.mark.parametrize("limit, seconds", [("30ms", .03), ("timeout 30 ms", .03), ("for .03s", .03),
                                            ("WITHIN 0.03", .03), ("", 5)])
def test_wait_gives_up_at_its_limit(results, limit, seconds):
    start, wait = results("echo", f"wait SCR.RUN == 1 {limit}", "echo never", status=1)
    assert not wait["ok"] and wait["value"] == 0
    assert seconds <= wait["t"] - start["t"] < seconds + .01


def test_repeats(run):
    assert run("repeat 2", "echo a", "repeat 2; repeat 2 echo b; end", "repeat 0 echo c", "end",
               "repeat 2 echo d; echo e", "repeat 2 repeat 1", "echo f", "end", "quit", "echo g"
               ).stdout.split() == list("abbbbabbbbddeff")


def test_quotes_and_escapes(run):
    assert run(r'''echo "a # b; \"c\" \x41" don't x=1 force # gone''').stdout == '''a # b; "c" A don't x=1 force\n'''
    assert run(r'echo "\x1b[2J"').stdout.lower() == "\\x1b[2j\n"


@pytest.mark.parametrize("data", ["01 02 ff", "0102FF", "01:02:ff", "0x01,0x02, 0xFF", "1 2 FFH", r'"\x01" 02ff'])
def test_bytes(results, data):
    assert results(f"poke 200H {data}", "peek 0x200 3")[1]["data"] == "0102ff"


def test_memory_and_pins(results):
    everything, block, _, pins = results("gm", "gm 0", "gpio 0xA5", "gpio")
    assert block["data"] == "0123456789abcdef" == everything["data"][:16] and len(everything["data"]) == 1024
    assert pins["do"] == 0xA5
    assert results("join 9 own 2", "gm 10 1122334455667788", "gm 10")[2]["data"] == "1122334455667788"


@pytest.mark.parametrize("line, column, words", [
    ("raed SCR", 1, "did you mean 'read'"), ("read SRC", 6, "'SCR'"), ("read SCR.STRAT", 10, "START"),
    ("read", 5, "needs a register"), ("read SCR SSR", 10, "too many"), ("write SCR.RUN 1", 7, "read-only"),
    ("write CCR 1", 7, "read-only"), ("write BCR.SA 64", 14, "0 to 63"), ("write SCR 0x10000", 11, "65535"),
    ("write MSLR 3F", 12, "3FH"), ("peek 0x7FF 2", 12, "size"), ("poke 0x200 100", 12, "two digits"),
    ("gm 1 0102", 6, "blocks of 8"), ("gm 63 " + "00" * 16, 7, "1 to 8"), ("join 64", 6, "0 to 63"),
    ("join 1 own 0", 12, "own"), ("resize 0", 8, "1 to 63"), ("mail", 1, "mail recv"),
    ("mail send 1 hello", 13, "quotes"), (f'mail send 1 "{"x" * 257}"', 13, "256"),
    ("mail send 1 @absent.bin", 13, "absent.bin"), ('echo "日本" "open', 11, "closing"), (r'echo "\q"', 7, "escape"),
    ("expect SCR => 1", 12, "comparison"), ("expect CCR < MKY", 14, "== or !="), ("sleep soon", 7, "time"),
    ("echo; end", 7, "no block"), ("  repeat 2", 3, "no end"), ("repeat 2 " * 17 + "echo", 152, "16 deep"),
    ("force", 1, "needs a command"), ("help pnig", 6, "'ping'"), ("care claer", 6, "clear"),
])
def test_faults_are_found_before_the_station_is_opened(cunetmon, tmp_path, line, column, words):
    script = tmp_path / "bad.cun"
    script.write_text(f"echo first\n\n{line}\n")
    done = cunetmon("run", "--station", NO_STATION, script, status=2)
    assert f"{script}:3:{column}: " in done.stderr and words in done.stderr and not done.stdout


def test_a_register_of_another_chip_is_refused_before_anything_runs(run):
    done = run("echo first", "read WHCR0", status=2)
    assert "-c:2:6: " in done.stderr and "MKY44-SPI" in done.stderr and not done.stdout


def test_a_missing_device_is_status_3(run):
    assert "/nonexistent/chip" in run("regs", station=NO_STATION, status=3).stderr


def test_random_words_never_crash(run):
    words = ("read write peek poke gm join own mail send recv wait expect repeat end force help echo care for ; "
             "SCR SCR. .ST CCR == & 0 1 64 3FH 1ms @ \" ' \\ # 日").split()
    generator = random.Random(4)
    for _ in range(150):
        line = " ".join(generator.choices(words, k=generator.randint(1, 6)))
        assert run(line, station=NO_STATION, status=None).returncode in (2, 3), line


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp932"])
def test_encodings(cunetmon, plant, encoding):
    script = '# 起動の表\r\necho "ソフト表示"\r\nread　CCR\r\n'.encode(encoding)
    assert cunetmon("run", "--station", plant, stdin=script).stdout == 'ソフト表示\nCCR = "MKY44_v0"\n'


@pytest.mark.parametrize("command", ["ping 0", "query 0", "query all", 'mail send 0 "x"', "resize 20"])
def test_nothing_transmits_before_join(run, command):
    done = run("echo first", command, "echo never", status=1)
    assert done.stdout == "first\n" and f"-c:2:1: {command}: " in done.stderr and "join" in done.stderr


@pytest.mark.parametrize("command", ["force peek 0x600", "peek 0x600 2 FORCE", "force repeat 2 peek 0x600"])
def test_force_stands_first_or_last(run, command):
    run(re.sub("force", "", command, flags=re.I), status=1)
    assert run(command).stdout.startswith("0x600: ")


def test_query_and_resize(results):
    _, one, every, _, fs = results("join 9", "query 6", "query all", "resize 20", "read FSR.FS")
    assert one["type"] == 2 and fs["value"] == 20
    assert {s["sa"]: s["type"] for s in every["stations"] if s["sa"] != 9} == {0: 0, 2: 0, 3: 4, 6: 2, 7: 0}
    assert not results("join 9", "query 12", status=1)[1]["ok"]


def test_mail(cunetmon, plant, run, results, tmp_path):
    (tmp_path / "a b.bin").write_bytes(bytes(range(256)))
    (tmp_path / "mail.cun").write_text('join 9\nmail send 0 @"a b.bin"\nmail send 2 "hi\\0"\nmail send 7 01\n')
    done = cunetmon("run", "--station", plant, "--json", tmp_path / "mail.cun", status=1)
    assert [(r["bytes"], r["ok"]) for r in map(json.loads, done.stdout.splitlines()[1:])] == [
        (256, True), (3, True), (1, False)]
    assert "NORDY" in done.stderr
    mail = results("join 9", "mail recv 1s")[1]
    assert (mail["src"], mail["data"], mail["text"]) == (0, "411b5b324a224200", 'A.[2J"B')
    assert "\x1b" not in run("join 9", "mail recv 1s").stdout
    assert results("join 10", "mail recv")[1]["found"] is False
    assert "no mail" in run("join 10", "mail recv 10ms", status=1).stderr


def test_dry_run_shows_the_writes(run, results):
    assert "would write MSLR = 0x0123" in run("write MSLR 0x123", flags=["--dry-run"]).stdout
    join, wait, query = results("join 9", "wait SCR.RUN == 1", "query 0", flags=["--dry-run"])
    assert {"BCR", "SCR"} <= {write["name"] for write in join["writes"]}
    assert wait["checked"] is False and "type" not in query
    run("expect SCR.START == 1", flags=["--dry-run"], status=1)


def test_help_and_the_manual_list_every_command(run):
    assert "often wired to a CPU's reset" in run("help ping").stdout
    assert re.search(r"START +bit 8 ", run("help scr").stdout)
    manual = (SOURCE / "docs" / "console.md").read_text()
    names = [line.split()[0] for line in run("help").stdout.split("\n\n")[0].splitlines()]
    assert len(names) > 20
    for name in names:
        assert f"`{name}" in manual and run(f"help {name}").stdout.startswith(name)


@pytest.fixture(name="window")
def window_fixture(tmp_path):
    """A file that passes for an MKY43, and in which the tool's last writes can be seen."""
    window = tmp_path / "window"
    window.write_bytes((bytes(CCR) + b"MKY43_v0").ljust(4096, b"\0"))
    return window


def started(window):
    return bool(window.read_bytes()[SCR + 1] & 1)


def wait_until_full(pipe):
    deadline = time.monotonic() + 60
    while int.from_bytes(fcntl.ioctl(pipe, termios.FIONREAD, bytes(4)), sys.byteorder) < 56000:
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, "closed", "stalled"])
def test_every_ending_leaves(cunetmon, window, ending):
    busy = "sleep 1d" if isinstance(ending, int) else "repeat 4000000000 help"
    command = [cunetmon.path, "run", "--station", f"mmap:{window}", "-c", f"{START}; echo started; {busy}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "started\n" and started(window)
            if ending == "stalled":
                wait_until_full(process.stdout)
            if ending == "closed":
                process.stdout.close()
            else:
                process.send_signal(signal.SIGTERM if ending == "stalled" else ending)
            assert process.wait(60) == (0 if ending == "closed" else 1)
        finally:
            process.kill()
    assert not started(window)


def test_only_stay_keeps_the_chip_started(run, window):
    before = window.read_bytes()
    run(START, "poke 0x200 FF", station=f"mmap:{window}", flags=["--dry-run"])
    assert window.read_bytes() == before
    run(START, "expect SCR.START == 0", station=f"mmap:{window}", status=1)
    assert not started(window)
    run(START, station=f"mmap:{window}", flags=["--stay"])
    assert started(window)


def test_an_mky43_has_no_gpio(run, window):
    assert "MKY43" in run("gpio", station=f"mmap:{window}", status=2).stderr


def example(cunetmon, name):
    done = cunetmon("run", "--station", "sim", "--json", SOURCE / "data" / "examples" / name)
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_start_up_example(cunetmon):
    members = next(r for r in example(cunetmon, "start-up.cun") if r.get("register") == "MFR")
    assert {0, 4, 49, 56, 57} <= set(members["stations"])


def test_scan_example(cunetmon):
    scan = next(r for r in example(cunetmon, "scan.cun") if r["command"] == "query")
    types = {station["sa"]: station["type"] for station in scan["stations"]}
    assert (types[0], types[4], types[5], types[56]) == (0, 0, 4, 2) and 1 not in types


def test_noise_count_example(cunetmon):
    totals = [r["lcare"] for r in example(cunetmon, "noise-count.cun") if r["command"] == "care"][1:]
    assert len(totals) == 5 and totals == sorted(totals) and totals[-1] > totals[0]
