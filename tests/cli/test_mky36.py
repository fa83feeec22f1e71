"""The commands for an MKY36, on the model in each wiring, and the manual's worked examples as scripts."""
import json

import pytest
from conftest import SOURCE

THREE = "[satellite 1-3]\ndi = 0x79C4\ncounters = 11, 22, 33, 44, 55, 66\n"


@pytest.fixture(params=["", "byte-order = big", "byte-order = big\nwidth = 8"], ids=["little", "big", "big-8"])
def run(cunetmon, tmp_path, request):
    def on_line(script, *options, line=THREE, center="", status=0):
        """Each command's object, or the message if it is to fail."""
        (tmp_path / "line.ini").write_text(f"bus = hls\n[center]\n{request.param}\n{center}\n{line}")
        done = cunetmon("run", "--station", f"sim:{tmp_path / 'line.ini'}", "--json", *options, "-c", script,
                        status=status)
        return done.stderr if status else [json.loads(text) for text in done.stdout.splitlines()]
    return on_line


def of(results, command, key):
    return [result[key] for result in results if result["command"] == command]


def test_the_nine_registers_and_no_scan(run):
    registers = {reg["register"]: reg for reg in run("sleep 10ms; regs")[1]["registers"]}
    assert list(registers) == ["SCR", "SSR", "HPR", "INT0R", "INT1R", "C1CR", "C2CR", "BCR", "CCR"]
    assert [registers[name]["value"] for name in ("SCR", "SSR", "BCR")] == [0, 0, 3]
    assert registers["CCR"]["text"] == "MKY36"


def test_do_and_di_are_the_words_at_082h_and_104h(run):
    results = run("poke 082H 5A 13; do 1; scan 2; sleep 1ms; di 1; peek 104H 2; do 1 0xBEEF; sleep 1ms; di 1",
                  line="[satellite 1]\nvalues = echo\n[satellite 2]\ndi = 0x79C4\n")
    assert of(results, "do", "do") == of(results, "di", "di") == [0x135A, 0xBEEF]
    assert of(results, "peek", "data")[0].lower() == "c479"


def test_a_single_scan_ends_and_a_stop_stops(run):
    results = run("di 3; scan once 3; read SCR; di 3; scan 2; di 2; di 3; scan stop; read SSR.SCAN; scan stop")
    assert of(results, "di", "di") == [0, 0x79C4, 0x79C4, 0x79C4]
    assert of(results, "di", "scanned") == [False, False, True, False] and of(results, "read", "value") == [0, 0]


def test_an_fs_of_8_or_30_with_20_satellites(run):
    results = run("scan 8; di 8; di 9; scan 30; sleep 10ms; di 20; di 21", line="[satellite 1-20]\ndi = 1\n")
    assert of(results, "di", "di") == [1, 0, 1, 0] and of(results, "di", "nonresponse") == [0, 0, 0, 7]


def test_a_missing_satellite_reads_7ch_until_it_is_connected(run):
    results = run("scan 5; sleep 5ms; peek 009H; peek 00BH; sleep 10ms; peek 009H; peek 00BH",
                  line="[satellite 1-3,5]\n[absent]\nsatellite = 5\nuntil = 10ms\n")
    assert [data.lower() for data in of(results, "peek", "data")] == ["7c", "7c", "7c", "00"]


def test_an_fs_of_7_with_three_satellites_counts_4_and_4(run):
    results = run("scan once 7; check; scan once 7; scan once 7; check clear; check; read C1CR; read C2CR")
    assert of(results, "check", "check1") == [4, 4, 0] and of(results, "check", "check2") == [0, 4, 0]
    assert of(results, "read", "value") == [0, 0]


def test_the_totals_go_past_255(run):
    flaky = THREE + "[absent]\nsatellite = 2\nfrom = 10ms\nuntil = 610ms\nevery = 2ms\nfor = 1ms\n"
    check = run("scan 3; sleep 700ms; check", line=flaky)[-1]
    assert (check["check1"], check["check2"], check["saturated"]) == (300, 300, False)


def test_a_counter_is_read_with_acf_and_cleared_with_command_9(run):
    results = run("scan 3; write CW[3] 0x11; wait CW[3].CMD == 0; peek 186H 2;"
                  "command 3 9; wait CW[3].CMD == 0; peek 186H 2; counters 3")
    assert [data.lower() for data in of(results, "peek", "data")] == ["0b00", "0000"]
    assert of(results, "counters", "counters") == [[0, 22, 33, 44, 55, 66]]


def test_arf_at_07ah_brings_di_and_six_counters(run):
    peeks = ";".join(f"peek {address}H" for address in ("17A", "1FA", "27A", "2FA", "37A", "3FA", "47A"))
    results = run(f"poke 07AH 20 00; scan 61; sleep 15ms; {peeks}",
                  line="[satellite 61]\ndi = 9\ncounters = 1, 2, 3, 4, 5, 6\n")
    assert of(results, "peek", "data") == ["09", "01", "02", "03", "04", "05", "06"]


def test_a_request_from_sa_15_and_its_serial_id_at_49eh(run):
    results = run("scan 15; di 15; command 15 7; wait CW[15].CMD == 0; peek 49EH 2; sleep 2ms; di 15; counters 15",
                  line="[satellite 15]\ndreq = yes\nserial-id = 0x1234\n")
    assert of(results, "di", "dreq") == [True, False] and of(results, "peek", "data") == ["3412"]
    assert of(results, "counters", "c7") == [0x1234]


def test_an_mky35_with_four_inputs_at_120h(run):
    results = run("scan 16; peek 120H 2; counters 16", line="[satellite 16]\nchip = mky35\ninputs = 4\ndi = 0xFFF5\n")
    assert of(results, "peek", "data") == ["0500"] and of(results, "counters", "counters") == [[0] * 6]


def test_counters_say_when_they_are_stale_and_put_the_command_back(run):
    results = run("counters 1; scan 4; counters 4; counters 5; command 1 2; counters 1; read CW[1]; read CW[4].CMD")
    assert of(results, "counters", "fresh") == [False, False, False, True]
    assert of(results, "counters", "counters")[-1] == [11, 22, 33, 44, 55, 66]
    assert of(results, "read", "value") == [2, 0]


@pytest.mark.parametrize("command", ["scan stop", "scan 2", "write SCR 0", "write SCR.FS 2", "poke 580H 00 00"])
def test_another_programs_scan_needs_force(run, command):
    assert "another program" in run(command, center="scan = continuous", status=1)
    assert run(f"force {command}; read SCR", center="scan = continuous")[-1]["value"] in (0, 2)


def test_counters_through_another_programs_scan_need_force(run):
    results = run("counters 1; force counters 1", center="scan = continuous")
    assert of(results, "counters", "counters") == [[0] * 6, [11, 22, 33, 44, 55, 66]]


@pytest.mark.parametrize("script, status, words", [
    ("scan 3; write BCR.LF 1", 1, "BCR is write-protected"), ("scan 3; write Di[1] 1", 1, "write-protected"),
    ("scan 3; scan once 3", 1, "during a continuous one"), ("write SCR 0x0303", 1, "FS and SFS at once"),
    ("write BCR.FH 1; scan 1", 1, "an FS of 1"), ("write INT0R 0x0300", 1, "only one of"),
    ("peek 596H", 1, "reserved"), ("poke 7FEH 00 00", 1, "reserved"),
    ("scan 64", 2, "1 to 63"), ("scan once", 2, "needs an FS"), ("di 0", 2, "1 to 63"), ("do 1 65536", 2, "65535"),
    ("command 1 16", 2, "0 to 15"), ("read Do[64]", 2, "1 to 63"), ("scan 3; join 3", 2, "is for CUnet"),
    ("read MFR", 2, "has no MFR"), ("read SCR.START", 2, "no field START")])
def test_refusals_name_the_cause(run, script, status, words):
    assert words in run(script, status=status)


def test_help_is_of_the_chip_at_hand(cunetmon):
    hls, cunet = (cunetmon("run", "--station", name, "-c", "help; help registers").stdout
                  for name in ("sim:mky36", "sim"))
    for words in ("\nscan FS", "\ndo SA", "\ndi SA", "\ncommand SA", "\ncounters SA", "\ncheck ", "\nDRC[SA]"):
        assert words in hls and words not in cunet
    assert "\njoin SA" in cunet and "\njoin SA" not in hls
    assert "is for an MKY36" in cunetmon.refusal("run", "--station", "sim", "-c", "scan 3")


def test_the_example(cunetmon):
    done = cunetmon("run", "--station", f"sim:{SOURCE}/data/examples/hls-line.ini", "--json",
                    SOURCE / "data" / "examples" / "hls-scan.cun")
    results = [json.loads(line) for line in done.stdout.splitlines()]
    assert of(results, "di", "di") == [1, 0x0F21, 0x8001] and done.stderr == ""
    assert of(results, "counters", "counters") == [[1200, 340, 56, 0, 0, 0]]
