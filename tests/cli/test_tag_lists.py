"""Tag lists in CSV, and words for values."""
import csv
import io
import random

import pytest
from conftest import PROGRAM

SITE = "format = 1\nlength = 20 cycles\n[network]\nfs = 4\n[station 0]\n[station 4]\ndata = 38ff8102 0000c03f\n"
HLS_SITE = "format = 1\nlength = 20 scans\n[satellite 7]\ndi = 0x8009\n"
HEAD = "Name,Address,Type"


@pytest.fixture(name="run")
def run_fixture(cunetmon, tmp_path):
    def run(text, *more, site=SITE, encoding="utf-8", call=cunetmon):
        (tmp_path / "s.ini").write_text(site)
        (tmp_path / "t.csv").write_bytes(text.encode(encoding))
        return call(*more, "sim:s.ini", "--map", "t.csv", cwd=tmp_path)
    return run


@pytest.fixture(name="values")
def values_fixture(cunetmon, run):
    return lambda text, **options: run(text, call=cunetmon.stats, **options)["values"]


@pytest.mark.parametrize("seed", range(24))
def test_a_list_reads_the_same_however_it_is_saved(values, seed):
    chance = random.Random(seed)
    separator = chance.choice(",;\t")
    tags = [('Temp; "in", 1', 0, None, "INT", "0.25", "°C", ""), ("Tür", 2, 7, "BOOL", "", "", "0=zu; 1=auf, ganz"),
            ("Count", 2, None, "word", "", "", ""), ("Flow", 4, None, "Real", "2", "l/s", "")]
    form = chance.choice(["gm", "hex", "16#", "decimal", "columns"])
    rows = [[chance.choice(names) for names in (
        ["name", "Tag Name", "SYMBOL"], ["Data type", "TYPE"], ["Scale", "Factor"], ["Unit", "Eng. units"],
        ["Words", "States"], ["Comment"], ["Bit", "Bit no."])]]
    rows[0] += ["SA", "Offset"] if form == "columns" else ["Address"]
    for name, byte, bit, kind, scale, unit, words in tags:
        place = {"gm": [f"GM[4].{byte}" + (f".{bit}" if bit else "")], "hex": [hex(32 + byte)],
                 "16#": [f"16#2{byte}"], "decimal": [32 + byte], "columns": [4, byte]}[form]
        scale = scale.replace(".", chance.choice(".,"))
        rows.append([name, kind, scale, unit, words, "two\nlines", bit if form != "gm" else None, *place])
    order = chance.sample(range(len(rows[0])), len(rows[0]))
    rows = [[row[i] for i in order] for row in rows]
    rows.insert(chance.randrange(1, 5), [""] * len(order))
    out = io.StringIO()
    csv.writer(out, delimiter=separator, quoting=chance.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]),
               lineterminator=chance.choice(["\n", "\r\n"])).writerows([["Line 3, tags"], []] * (seed % 2) + rows)
    found = values(out.getvalue(), encoding=chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    assert [(v["name"], v["value"], v["unit"], v["word"]) for v in found] == [
        ('Temp; "in", 1', -50, "°C", None), ("Tür", 1, None, "auf, ganz"), ("Count", 641, None, None),
        ("Flow", 3, "l/s", None)]


@pytest.mark.parametrize("text, number", [
    (HEAD + "\nA,gm[4].0:i16,", -200), (HEAD + "\nA,gm[4],UINT", 65336), (HEAD + "\nA,0x22.1,BOOL", 0),
    (HEAD + "\nA,20H,DINT", 0x0281ff38), (HEAD + "\nA,34.0,BYTE", 0x81), ("Name,Address\nA,gm[4].3", 2),
    ("Name,Address (hex),Type\nA,0022,BYTE", 0x81), ("Name,Byte offset,Type\nA,0x22,SINT", -127),
    ("Name,Station,Byte,Type\nA,SA 4,2.7,BOOL", 1), ("Name,Station,Address,Type\nA,4,0x23,u8", 2),
    (HEAD + ",Bits\nA,34,u8,4..7", 8), (HEAD + ",Byte order\nA,34,WORD,Big endian", 0x8102),
    (HEAD + ",Scale,Offset\nA,35,u8,1.125,\"-1,000.5\"", -998.25), ("Name;Address;Type;Scale\nA;35;u8;1,125", 2.25),
    ("Description,Name,Address,Type\nlong,A,35,u8\n,Spare,36,\nPumps,,,", 2), ("sep=;\nName;Address\nA;gm[4].3", 2),
    ("Name,Station,Byte,Bit,Type\nA,4.0,2.0,7.0,BOOL\nTotal,4,2,7,", 1), (HEAD + ",Bit\nA,32,INT,0", -200),
    (HEAD + ",Bit\nA,34,WORD,9", 1), (HEAD + ",Bits\nA,34,u8,0", 1),
    (HEAD + ",Data type,Station\nA,35,Input,BYTE,Oven", 2),
    ("名称,コメント,アドレス,データ型\nA,上，下,ｇｍ［４］．３,BYTE", 2),
])
def test_forms(values, text, number):
    assert [(v["name"], v["value"]) for v in values(text)] == [("A", number)]


@pytest.mark.parametrize("other, number", [("BOOL,7", 641), ("INT,0", 641), ("WORD,1", 1), ("INT,", 1)])
def test_the_other_rows_tell_whether_bit_0_is_picked_or_only_the_start(values, other, number):
    assert values(f"{HEAD},Bit\nA,34,WORD,0\nB,34,{other}")[0]["value"] == number


@pytest.mark.parametrize("text", [HEAD + "\nA,di[7],INT\nB,Di[7].3,BOOL",
                                  "Name,Satellite,Word,Bit,Type\nA,7,Di,,i16\nB,7,di,3,"])
def test_hls(values, text):
    assert [v["value"] for v in values(text, site=HLS_SITE)] == [-32759, 1]


@pytest.mark.parametrize("text, message", [
    (HEAD + "\nA,0020,INT", ":2: 'A': Address: '0020' may or may not be hex"),
    (HEAD + "\nA,D0,INT", ":2: 'A': Address: 'D0' may or may not be hex"),
    (HEAD + "\n\nA,4.2,BOOL", ":3: 'A': Address: '4.2' could be a station and a byte"),
    (HEAD + "\nA,gm[4].2,BOOL", ":2: 'A': a BOOL needs one bit"),
    (HEAD + "\nA,gm[4].2.7,INT", ":2: 'A': the address is that of one bit"),
    (HEAD + ",Bit\nA,34,WORD,0", ":2: 'A': it could be bit 0 alone, or start there"),
    (HEAD + ",Bits\nA,34,INT,8", ":2: 'A': it could be bit 8 alone, or start there"),
    (HEAD + "\nA,gm[4].2,", ":2: 'A': it has no type"),
    (HEAD + "\nA,34,LONG", ":2: 'A': 'LONG' is no type of known size"),
    (HEAD + "\nA,,INT", ":2: 'A': it needs an address"),
    (HEAD + '\n"A\n",34,INT\nA,36,INT', ":4: 'A' already names the value at line 2"),
    (HEAD + '\n"A,34,INT\nB,36,INT', ":2: cell 1 opens with a quote"),
    (HEAD + ",Addr\nA,34,INT,36", ":1: the columns 'Address' and 'Addr' mean the same"),
    (HEAD + ",Bit\nA,gm[4].2.7,BOOL,6", ":2: 'A': bit: the address and another cell disagree"),
    (HEAD + ",Station\nA,2,INT,4", ":2: 'A': the address is byte 2 of station 0"),
    (HEAD + ",Offset\nA,4,INT,2", ":2: Offset: '2' could be a byte's place"),
    (HEAD + ",Scale,Unit\nA,34,INT,1,5,", ":2: the row has 6 cells"),
    (HEAD + ',Scale\nA,34,INT,"1,000"', ":2: Scale: '1,000' could have decimals or thousands"),
    ("Name;Address;Type;Scale\nA;34;INT;1.000", ":2: Scale: '1.000' could have decimals or thousands"),
    ("Name,Station,Byte,Type\nA,4,0x22,INT", ":2: 'A': byte 34 could count from station 4 or"),
    (HEAD + ',Words\nA,34,INT,"0=a, 1 b"', ":2: Words: '0=a, 1 b' is not a number and its word"),
    (HEAD + ",Words\nA,gm[4].2.7,BOOL,2=x", ":2: 'A' has a word for 2, which its type and bits cannot hold"),
    (HEAD + ",Words\nA,34,INT,1=a 0x1=b", ":2: 'A' has two words for 1"),
    (HEAD + ",Words\nA,36,REAL,1=a", ":2: 'A' is a float, so it cannot have words"),
    (HEAD, ":1: no row below"), ("A,34,INT", ": is no map"),
])
def test_what_is_unclear_is_refused_with_its_line(cunetmon, run, text, message):
    assert "t.csv" + message in run(text, "stats", call=cunetmon.refusal)


def test_what_is_left_out_is_named(run):
    done = run(HEAD + ",Divisor,Comment\nA,34,INT,10,x\n,36,INT\nB", "stats")
    assert "t.csv: not used: column 'Divisor', line 3 (no name), line 4 (no address)" in done.stderr


def test_station_names_and_words_from_columns(cunetmon, run):
    summary = run(HEAD + ",Station name,Off text,On text\nA,gm[4].2.7,BOOL,Oven,shut,open", call=cunetmon.stats)
    assert (summary["stations"][1]["name"], summary["values"][0]["word"]) == ("Oven", "open")


WORDS = """format = 1
[value]
name = Door
address = 34
type = u8
bits = 7
words = 0 = closed, 1 = <open>\x1b
[value]
name = Probe
address = 32
type = i16
scale = 0.1
unit = V
-200 = no sensor
[value]
name = Dial
address = 34
type = bcd8
81 = top
[value]
name = Level
address = 35
type = u8
unit = m
words = 0: empty
[value]
name = Nobody
address = 8
type = u8
words = 0 = zero
"""


def test_words_are_in_the_reports_but_not_in_csv(run, values, tmp_path):
    assert [(v["value"], v["word"], v["stale"]) for v in values(WORDS)] == [
        (1, "<open>\x1b", False), (-20, "no sensor", False), (81, "top", False), (2, None, False), (None, None, None)]
    text = run(WORDS, "stats", "--html", "r.html").stdout
    assert "  Door: 1 = <open>\\x1b\n  Probe: -20.0 = no sensor\n  Dial: 81 = top\n  Level: 2 m\n  Nobody: ?\n" in text
    assert '<td>1</td><td class="name">&lt;open&gt;' in (tmp_path / "r.html").read_text()
    assert run(WORDS, "dump", "--csv").stdout.splitlines()[-1].endswith(",1,-20.0,81,2,")


def test_a_silent_station_leaves_its_values_stale(values):
    site = SITE + "[station 1]\n[absent]\nstation = 4\nfrom = 10 cycles\n"
    found = values("Name,Address\nA,gm[4].3\nB,gm[0].0", site=site)
    assert [v["stale"] for v in found] == [True, False]


def test_words_are_on_the_screen(terminal, tmp_path):
    (tmp_path / "s.ini").write_text(SITE)
    (tmp_path / "m.map").write_text(WORDS)
    terminal.start(PROGRAM, f"sim:{tmp_path}/s.ini", "--map", tmp_path / "m.map")
    terminal.wait_for("ended")
    terminal.press("8")
    terminal.wait_for(r"^Probe +-20.0 +no sensor .*^Level +2 +m ")
