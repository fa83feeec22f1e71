"""cunetmon map."""
import re

import pytest
from conftest import SOURCE

SITE = """format = 1
length = 400 cycles
[network]
fs = 5
[station 0]
values = counter
[station 1]
values = switches
[station 2]
values = meter
[station 3]
data = 0102030405060708
[station 5]
values = random
"""
HLS_SITE = "format = 1\nlength = 300 scans\n[satellite 1]\nvalues = counter\n[satellite 3]\nvalues = switches\n"


def kinds_in(text):
    kinds = {}
    for sa, kind in re.findall(r"^name = SA (\d+) (\w+)", text, re.M):
        kinds.setdefault(int(sa), set()).add(kind)
    return kinds


@pytest.fixture(name="site")
def site_fixture(tmp_path):
    (tmp_path / "s.ini").write_text(SITE)
    return f"sim:{tmp_path}/s.ini"


def test_it_tells_the_kinds_and_opens_as_it_is(cunetmon, site, tmp_path):
    cunetmon("map", site, "-o", tmp_path / "m.map")
    text = (tmp_path / "m.map").read_text()
    kinds = kinds_in(text)
    assert "reading" in kinds.pop(2) and kinds == {0: {"counter"}, 1: {"switch"}, 5: {"data"}}
    assert "are guesses" in text and "# unchanged: byte 0 = 0x01, 1 = 0x02" in text
    summary = cunetmon.stats(site, "--map", tmp_path / "m.map")
    assert [station["name"] for station in summary["stations"]] == [f"Station {sa}" for sa in (0, 1, 2, 3, 5)]
    assert [v["value"] for v in summary["values"]] == [int(n) for n in re.findall(r"^# .*last (\S+)$", text, re.M)]


def test_a_recording_gives_the_same_map(cunetmon, site, tmp_path):
    cunetmon("record", site, "-o", tmp_path / "r.pcapng")
    maps = [cunetmon("map", source).stdout.split("format = 1")[1] for source in (site, tmp_path / "r.pcapng")]
    assert maps[0] == maps[1]


def test_a_station_alone(cunetmon, tmp_path):
    site = SITE.replace("length = 400 cycles\n", "").replace("counter", "counter\nupdate = 30ms")
    (tmp_path / "s.ini").write_text(site)
    text = cunetmon("map", "--station", f"sim:{tmp_path}/s.ini", "--duration", "1s").stdout
    assert 0 in kinds_in(text) and 3 not in kinds_in(text) and "[station 3]" in text


def test_hls(cunetmon, tmp_path):
    (tmp_path / "s.ini").write_text(HLS_SITE)
    cunetmon("map", "sim:s.ini", "-o", "m.map", cwd=tmp_path)
    text = (tmp_path / "m.map").read_text()
    assert "name = SA 1 counter Di\n" in text and "name = SA 3 switch Di." in text and "[satellite 3]" in text
    assert all(v["value"] is not None for v in cunetmon.stats("sim:s.ini", "--map", "m.map", cwd=tmp_path)["values"])


def test_without_a_data_field_it_lists_the_stations_and_says_why(cunetmon, site, tmp_path):
    done = cunetmon("map", site, "--layout", "none", "--members", "0-3,5", "-o", tmp_path / "m.map")
    text = (tmp_path / "m.map").read_text()
    assert re.findall(r"^\[(.*)]", text, re.M) == [f"station {sa}" for sa in (0, 1, 2, 3, 5)]
    assert all("no values, because there is no packet layout" in words for words in (text, done.stderr))
    assert cunetmon.stats(site, "--map", tmp_path / "m.map")["values"] is None


def test_it_says_when_the_order_of_the_data_is_a_guess(cunetmon, site, tmp_path):
    layout = (SOURCE / "data" / "layouts" / "reference.layout").read_text()
    (tmp_path / "l.layout").write_text(re.sub(r"^format = .*", "format = 2\nguessed = data", layout, flags=re.M))
    done = cunetmon("map", site, "--layout", tmp_path / "l.layout")
    assert "The byte order is a guess" in done.stdout and "byte order are guesses" in done.stderr
    assert "byte order" not in cunetmon("map", site).stdout


def test_a_file_is_replaced_only_with_force(cunetmon, site, tmp_path):
    (tmp_path / "m.map").write_text("mine")
    assert "give --force" in cunetmon.refusal("map", site, "-o", tmp_path / "m.map")
    assert "is an input too" in cunetmon.refusal("map", site, "-o", tmp_path / "s.ini", "--force")
    assert (tmp_path / "m.map").read_text() == "mine" and (tmp_path / "s.ini").read_text() == SITE
    cunetmon("map", site, "-o", tmp_path / "m.map", "--force")
    assert "[station 5]" in (tmp_path / "m.map").read_text()
