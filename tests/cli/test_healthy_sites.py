"""Seeded healthy sites on realistic lines give no finding, and their scripted losses are counted.

CUNETMON_SITES sets how many there are. A site's seed is in its test's name, and its files are in the test's folder.
"""
import importlib
import os
import random
import sys

import pytest
from conftest import SOURCE

sys.path.insert(0, str(SOURCE / "tests" / "bench"))
sites = importlib.import_module("sites")

COUNT = int(os.environ.get("CUNETMON_SITES", "300"))
CYCLES = 120
MOST_SAMPLES_IN_A_FILE = 10_000_000


class Survey:
    """Every third site is an HLS. Of every five, one is read with its layout and one with no list of members. Those
    with no layout are read twice: by timing, and with the layout that is learnt.
    """

    def __init__(self, seed):
        self.hls, self.with_layout, self.with_members = seed % 3 == 0, seed % 5 == 0, seed % 5 != 1
        self.dice = random.Random(seed)
        self.site = (sites.HlsSite if self.hls else sites.Site)(self.dice, CYCLES, odd_lengths=not self.with_layout)
        self.site.build(seed)
        self.members = self.site.blocks(*self.site.chips)
        self.losses = dict.fromkeys(self.members, 0)
        # Without a list, mail in every cycle could as well be a station.
        has_mail = not self.hls and self.with_members and self.dice.random() < 0.5
        self.mailers = self.site.add_mail() if has_mail else []

    def lose_packets(self):
        """One each of up to four stations, so far apart that each counts alone. A mailer would lose more than one."""
        single = [sa for sa, own in self.site.chips.items() if own == 1 and sa not in self.mailers]
        for sa, cycle in zip(self.dice.sample(single, min(4, len(single))), self.dice.sample(range(30, 110, 8), 4)):
            who = {"satellite": sa, "on": "responses"} if self.hls else {"station": sa}
            self.site.add(self.dice.choice(["noise", "flip"]) if self.with_layout else "noise", **who,
                          from_=f"cycle {cycle}", until=f"cycle {cycle + 1}")
            self.losses[sa] = 1

    def run(self, cunetmon, folder):
        """Through a file of samples where that is small, because those take the vector path."""
        scenario = self.site.write(folder)
        source = [f"sim:{scenario}"]
        if self.site.cycle_s() * CYCLES * self.site.rate_hz < MOST_SAMPLES_IN_A_FILE:
            cunetmon("sim", scenario, "-o", folder / "site.bin")
            source = [folder / "site.bin", "--rate", self.site.rate_hz]
        options = [*source, *["--bus", "hls"] * self.hls,
                   *["--members", ",".join(map(str, sorted(self.members)))] * self.with_members]
        layouts = [["--layout", folder / "site.layout"]] if self.with_layout else [["--layout", "none"], []]
        summaries = [cunetmon.stats(*options, *layout) for layout in layouts]
        (folder / "site.bin").unlink(missing_ok=True)
        return summaries

    def numberings(self, summary):
        """The lost packets by address; where the numbers are a guess, under any turn."""
        first, frames = (1, self.site.fs) if self.hls else (0, self.site.fs + 3)
        guessed = not self.with_members and summary["numbering"] == "guess"
        return [{(sa - first + turn) % frames + first: lost for sa, lost in self.losses.items()}
                for turn in range(frames if guessed else 1)]

    def check(self, summary):
        """Counts are exact, but for two limits that the manual states. At under 3 samples a pulse, or where the idle
        line toggles, up to three packets may be misread. With no CRC to check, damage to the last bits can pass for a
        tail.
        """
        assert (summary["baud"], summary["fs"], summary["gaps"]) == (self.site.baud, self.site.fs, 0)
        assert summary["findings"] == []
        rows = [row for row in summary["satellites"] if row["good"] or row["answering"]] if self.hls \
            else summary["stations"]
        assert all(row["good"] + row["errors"] == CYCLES for row in rows)
        counts = {row["sa"]: row["errors"] for row in rows}
        fitting = [losses for losses in self.numberings(summary) if losses.keys() == counts.keys()]
        assert fitting
        misread = 3 if self.site.rate_hz < 3 * self.site.baud or "toggle" in self.site.text else 0
        assert any(sum(max(counts[sa] - lost, 0) for sa, lost in losses.items()) <= misread and
                   sum(max(lost - counts[sa], 0) for sa, lost in losses.items()) <= (0 if self.with_layout else 2)
                   for losses in fitting)
        assert sum(summary["packets"][test] or 0 for test in ("rz", "format", "crc")) <= sum(counts.values()) + misread
        if self.hls:
            assert (summary["lf"], summary["duplex"] == "full") == (self.site.hubs, self.site.full_duplex)
            assert summary["center"]["good"] >= CYCLES * self.site.fs - misread
            assert [(row["check1"], row["check2"]) for row in rows] == [(row["errors"], 0) for row in rows]
        else:
            assert (summary["long_frame"], summary["mcare"]) == (self.site.hubs > 0, 0)
            # The stations' own status, where it is known, shows that a misread packet was no loss.
            assert sum(counts.values()) - misread <= summary["lcare"] <= sum(counts.values())
            assert all(row["member"] for row in rows)


@pytest.mark.parametrize("seed", range(1, COUNT + 1))
def test_a_healthy_site_has_no_fault(cunetmon, tmp_path, seed):
    survey = Survey(seed)
    for summary in survey.run(cunetmon, tmp_path):
        survey.check(summary)


@pytest.mark.parametrize("seed", range(1, COUNT // 3 + 1))
def test_each_lost_packet_is_counted(cunetmon, tmp_path, seed):
    survey = Survey(seed)
    survey.lose_packets()
    for summary in survey.run(cunetmon, tmp_path):
        survey.check(summary)
