"""Plants one cause in each of many seeded sites, and counts how often `stats` names it and blames nobody else."""
import argparse
import json
import random
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import sites
from bench import run

CYCLES = 800


@dataclass
class Site(sites.Site):
    """A healthy site, and what is planted in it."""

    samples_per_pulse: tuple[float, ...] = (4, 50 / 12, 5, 100 / 12)  # enough to measure the signal
    options: list[str] = field(default_factory=list)
    guilty: set[int] = field(default_factory=set)
    period_s: float = 0
    with_layout: bool = False

    def add_chance_errors(self) -> None:
        """About two in the run."""
        self.add("noise", probability=f"{2 / CYCLES / self.packets_per_cycle():.6f}")

    def packets_per_cycle(self) -> int:
        return len(self.blocks(*self.chips))

    def culprit(self, free: bool = False) -> int:
        sa = self.dice.choice(sorted(set(range(self.fs + 1)) - self.blocks(*self.chips) if free else self.chips))
        self.guilty = self.blocks(sa)
        return sa

    def chance(self, low: float, high: float) -> str:
        return f"{low * (high / low) ** self.dice.random():.5f}"

    def damage(self) -> str:
        return self.dice.choice(["glitch", "noise", "truncate"] + (["flip"] if self.with_layout else []))

    def later(self) -> str:
        return f"cycle {self.dice.randint(20, CYCLES // 2)}"

    def list_members(self, members: set[int]) -> None:
        self.options += ["--members", ",".join(map(str, sorted(members)))]


@dataclass
class HlsSite(Site, sites.HlsSite):
    def packets_per_cycle(self) -> int:
        return self.fs + len(self.chips)


def plant_power_cycle(site: Site) -> None:
    """Chips start at FS 63, so the first one's program sets FS again."""
    off = site.dice.randint(50, CYCLES // 2)
    on = off + site.dice.randint(10, 100)
    site.add("absent", station=",".join(map(str, site.chips)), from_=f"cycle {off}", until=f"cycle {on}")
    site.add("resize", station=min(site.chips), fs=site.fs, at=f"cycle {on + 15}")


def plant_hls_power_cycle(site: Site) -> None:
    """Of the satellites, while the center goes on."""
    off = site.dice.randint(50, CYCLES // 2)
    site.add("absent", satellite=",".join(map(str, site.chips)), from_=f"scan {off}",
             until=f"scan {off + site.dice.randint(10, 100)}")


def plant_center(site: Site) -> None:
    site.guilty = {0}
    site.add(site.damage(), on="commands", probability=site.chance(0.006, 0.3))


def plant_periodic(site: Site) -> None:
    site.period_s = site.cycle_s() * site.dice.uniform(4, 25)
    width_s = site.cycle_s() * site.dice.uniform(0.4, 0.8)
    site.add(site.damage(), every=f"{site.period_s * 1e6:.0f}us", for_=f"{width_s * 1e6:.0f}us",
             probability=site.chance(0.5, 1), from_=f"{site.cycle_s() * 1e7:.0f}us")


def plant_segment(site: Site) -> None:
    far = site.dice.sample(sorted(site.chips), site.dice.randint(2, len(site.chips) - 2))
    site.guilty = site.blocks(*far)
    repeat = {"every": "150 cycles", "for": "40 cycles"} if site.dice.random() < 0.5 else {}
    site.add("cable-break", station=",".join(map(str, far)), from_=site.later(), **repeat)


def plant_break(site: Site) -> None:
    site.guilty = {site.fs + 1}
    site.add(f"station {site.fs + 1}")


def plant_margin(site: Site) -> None:
    duty_ns = site.dice.choice([-1, 1]) * site.dice.uniform(0.36, 0.44) * 1e9 / site.baud
    site.add(f"station {site.culprit()}", duty=f"{duty_ns:.0f}ns")


def plant_unexpected(site: Site) -> None:
    site.culprit()
    site.list_members(site.blocks(*site.chips) - site.guilty)


# The kind of finding, then what sets the row apart. A clean site has chance errors, and a healthy one none.
CAUSES: dict[str, Callable[[Site], None]] = {
    "healthy": lambda site: None,
    "clean": lambda site: None,
    "intermittent, a power cycle": plant_power_cycle,
    "transmitter": lambda site: site.add(site.dice.choice(["weak", site.damage()]), station=site.culprit(),
                                         probability=site.chance(0.03, 0.3), from_="cycle 10"),
    "receiver": lambda site: site.add("deaf", station=site.culprit(), probability=site.chance(0.01, 0.3)),
    "line": lambda site: site.add(site.damage(), probability=site.chance(0.006, 0.05), from_="cycle 10"),
    "tap": lambda site: site.add(site.damage(), probability=site.chance(0.006, 0.05), where="tap", from_="cycle 10"),
    "segment": plant_segment,
    "periodic": plant_periodic,
    "intermittent": lambda site: site.add("absent", station=site.culprit(), from_=site.later(),
                                          every="120 cycles", for_=f"{site.dice.randint(2, 60)} cycles"),
    "missing": lambda site: site.list_members(site.blocks(*site.chips, site.culprit(free=True))),
    "unexpected": plant_unexpected,
    "duplicate": lambda site: site.add("duplicate", station=site.culprit(), from_=site.later()),
    "jammer": lambda site: site.add("jammer", station=site.culprit(free=True), from_=site.later()),
    "break": plant_break,
    "margin": plant_margin,
}
NO_FINDING = {"healthy", "clean"}
NEED_A_LAYOUT = {"receiver", "tap", "break"}

HLS_CAUSES: dict[str, Callable[[Site], None]] = {
    "healthy": lambda site: None,
    "clean": lambda site: None,
    "intermittent, a power cycle": plant_hls_power_cycle,
    "transmitter": lambda site: site.add("weak", satellite=site.culprit(), probability=site.chance(0.03, 0.3)),
    "transmitter, the center": plant_center,
    "receiver": lambda site: site.add("deaf", satellite=site.culprit(), probability=site.chance(0.03, 0.3)),
    "line": lambda site: site.add(site.damage(), probability=site.chance(0.006, 0.05)),
    "line, responses only": lambda site: site.add(site.damage(), on="responses", probability=site.chance(0.006, 0.05)),
    "tap": lambda site: site.add(site.damage(), probability=site.chance(0.006, 0.05), where="tap"),
    "periodic": plant_periodic,
}


def names_it(site: Site, cause: str, finding: dict[str, Any]) -> bool:
    if finding["kind"] != cause:
        return False
    if cause == "periodic":
        return bool(abs(finding["period"] / site.period_s - 1) < 0.02)
    if cause == "segment":
        return sorted(site.guilty) in finding["groups"]
    if cause == "intermittent" and not site.guilty:
        return bool(finding["sa"] is None and finding["count"] == 1)
    return finding["sa"] in site.guilty or (finding["sa"] is None and cause in ("line", "tap", "jammer"))


@dataclass
class Trial:
    site: Site
    findings: list[dict[str, Any]]
    named: bool
    alone: bool
    slandered: bool


def trial(program: str, cause: str, seed: int, layout: bool, hls: bool = False) -> Trial:
    site = (HlsSite if hls else Site)(random.Random(f"{cause} {seed}"), CYCLES, odd_lengths=not layout,
                                      with_layout=layout)
    site.build(seed)
    if cause != "healthy":
        site.add_chance_errors()
    (HLS_CAUSES if hls else CAUSES)[cause](site)
    cause = cause.partition(",")[0]
    if not layout and "--members" not in site.options:
        site.list_members(site.blocks(*site.chips))
    with tempfile.TemporaryDirectory(prefix="cunetmon-bench-") as folder:
        command = [program, "stats", "--json", f"sim:{site.write(Path(folder))}", *site.options]
        findings = json.loads(run(command + ["--layout", f"{folder}/site.layout" if layout else "none"]))["findings"]
    named = not findings if cause in NO_FINDING else any(names_it(site, cause, finding) for finding in findings)
    return Trial(site, findings, named, named and len(findings) <= 1,
                 any(finding["sa"] is not None and finding["sa"] not in site.guilty for finding in findings))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("--seeds", type=int, default=40, help="sites for each cause (default: 40)")
    parser.add_argument("--first", type=int, default=1, help="the first seed")
    parser.add_argument("--cause", action="append", choices=list(CAUSES | HLS_CAUSES), help="only these")
    parser.add_argument("--hls", action="store_true", help="on HLS lines, in place of CUnet networks")
    parser.add_argument("--verbose", action="store_true", help="show each miss")
    arguments = parser.parse_args()
    print("| Planted | Layout | Sites | Named | As the only finding | A healthy station blamed |\n" + "|---" * 6 + "|")
    for layout in (True, False):
        causes = HLS_CAUSES if arguments.hls else [cause for cause in CAUSES if layout or cause not in NEED_A_LAYOUT]
        for cause in [cause for cause in causes if arguments.cause is None or cause in arguments.cause]:
            seeds = range(arguments.first, arguments.first + arguments.seeds)
            with ThreadPoolExecutor(2) as pool:
                trials = list(pool.map(lambda seed: trial(arguments.program, cause, seed, layout, arguments.hls),
                                       seeds))
            print(f"| {cause} | {'yes' if layout else 'no'} | {len(trials)} | {sum(one.named for one in trials)} |",
                  f"{sum(one.alone for one in trials)} | {sum(one.slandered for one in trials)} |", flush=True)
            for seed, one in zip(seeds, trials):
                if arguments.verbose and not one.alone:
                    print(" ", seed, one.site.chips, one.site.text[one.site.text.rindex("["):].split(),
                          [(finding["kind"], finding["sa"], finding["evidence"]) for finding in one.findings][:3])


if __name__ == "__main__":
    main()
