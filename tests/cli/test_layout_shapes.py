"""Layouts of format 2, from the simulator's line to the summary."""
import os
import random

import pytest
from test_healthy_sites import CYCLES, Survey, sites

LAYOUT = """
[layout]
start = 10011001 10011001 10010110
{keys}
[fields]
unknown1 = 2
sa = 6
{fields}
crc = 16
[crc]
polynomial = 0x8005
initial = 0xFFFF
"""
DATA = "8d1e47b2f0c3596a"
LINES = ["", "receiver = unbiased\ntail = 1500ns"]


def shaped_survey(seed, odd_lengths):
    survey = Survey(5 * seed)
    survey.site = type(survey.site)(survey.dice, CYCLES, odd_lengths, samples_per_pulse=(10 / 3, 4, 5, 8), shapes=True)
    survey.site.build(seed)
    survey.members = survey.site.blocks(*survey.site.chips)
    survey.losses = dict.fromkeys(survey.members, 0)
    survey.mailers = survey.site.add_mail() if not survey.hls and seed % 2 else []
    return survey


@pytest.mark.parametrize("seed", range(1, 1 + int(os.environ.get("CUNETMON_SITES", "300")) // 8))
@pytest.mark.parametrize("odd_lengths", [False, True])
def test_a_site_of_any_shape_has_just_its_own_losses(cunetmon, tmp_path, seed, odd_lengths):
    survey = shaped_survey(seed, odd_lengths)
    survey.lose_packets()
    if "unknown9" in survey.site.layout:  # nothing checks the bits after the CRC
        survey.site.text = survey.site.text.replace("[flip]", "[noise]")
    for summary in survey.run(cunetmon, tmp_path):
        survey.check(summary)


@pytest.mark.parametrize("seed", [47, 67, 103, 139])
def test_mail_of_an_unlisted_length_is_neither_an_error_nor_a_jammer(cunetmon, tmp_path, seed):
    survey = shaped_survey(seed, odd_lengths=True)
    for summary in survey.run(cunetmon, tmp_path):
        survey.check(summary)


def test_the_sites_have_every_shape():
    layouts = ""
    for seed in range(1, 41):
        site = sites.Site(random.Random(seed), CYCLES, shapes=True)
        site.build(seed)
        layouts += site.layout
    assert all(word in layouts for word in ("sa2", "data4", "swap-16", "swap-32", "[packet io]", "[packet public]"))


def run(cunetmon, folder, scenario, sent, read, keys=""):
    """`sent` and `read` are the fields between the address and the CRC, for the simulator and for the monitor."""
    (folder / "sent.layout").write_text(LAYOUT.format(keys="", fields=sent))
    (folder / "read.layout").write_text(LAYOUT.format(keys=keys, fields=read))
    (folder / "net.ini").write_text(scenario)
    return cunetmon.stats(f"sim:{folder / 'net.ini'}", "--layout", folder / "read.layout")


@pytest.mark.parametrize("line", LINES)
@pytest.mark.parametrize("status", ["fs+1", "64"])
def test_a_length_that_is_not_listed_is_checked_by_its_crc(cunetmon, tmp_path, line, status):
    fields = f"data = 64\nstatus = {status}"
    summary = run(cunetmon, tmp_path, f"""
length = 100 cycles
[network]
fs = 40
layout = sent.layout
[line]
{line}
[station 0,1,2,5,9]
data = {DATA}
[station 7]
type = io
data-bytes = 4
values = random
[flip]
station = 7
from = cycle 50
until = cycle 51
""", fields, fields)
    assert (summary["fs"], summary["findings"], summary["lcare"]) == (40, [], 1)
    assert {row["sa"]: (row["good"], row["data"]) for row in summary["stations"]} == {
        **dict.fromkeys([0, 1, 2, 5, 9], (100, DATA)), 7: (99, None)}
    assert line or summary["packets"]["crc"] == 1


@pytest.mark.parametrize("line", LINES)
@pytest.mark.parametrize("sent, read", [("status = fs+1", "unknown2 = 8"), ("unknown2 = 16", "unknown2 = 16")])
def test_a_layout_seen_at_one_fs_holds_after_a_resize(cunetmon, tmp_path, line, sent, read):
    summary = run(cunetmon, tmp_path, f"""
length = 60ms
[network]
fs = 7
layout = sent.layout
[line]
{line}
[station 0,1,2,5]
data = {DATA}
[resize]
station = 0
fs = 20
at = 20ms
""", f"data = 64\n{sent}", f"data = 64\n{read}", keys="seen-fs = 7")
    assert (summary["fs"], summary["findings"]) == (20, [])
    assert {(row["errors"], row["data"]) for row in summary["stations"]} == {(0, DATA)}


def test_a_capture_that_ends_with_a_long_mail_packet_keeps_its_fs(cunetmon, tmp_path):
    fields = "data = 64\nstatus = fs+1"
    summary = run(cunetmon, tmp_path, f"""
length = 40 cycles
[network]
fs = 7
layout = sent.layout
public-bytes = 10
[station 0,1,2,5]
data = {DATA}
[mail]
station = 0
to = 1
bytes = 256
at = cycle 30
""", fields, fields)
    assert (summary["fs"], summary["lcare"], summary["packets"]["good"] > 4 * 40) == (7, 0, True)
    assert {row["data"] for row in summary["stations"]} == {DATA}
