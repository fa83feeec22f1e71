"""Layouts are learnt from 100 cycles of seeded sites on realistic lines, and then read as the true ones do.

CUNETMON_SITES sets how many sites there are, and CUNETMON_FIRST_SITE the first seed.
"""
import collections
import concurrent.futures
import importlib
import os
import random
import re
import subprocess
import sys

from conftest import SOURCE

sys.path.insert(0, str(SOURCE / "tests" / "bench"))
sites = importlib.import_module("sites")

FIRST = int(os.environ.get("CUNETMON_FIRST_SITE", "0"))
SEEDS = range(FIRST, FIRST + int(os.environ.get("CUNETMON_SITES", "300")))


def make_site(seed):
    """Every third is an HLS. Of every five, one never changes its data, one is noisy, and one loses a packet."""
    dice = random.Random(seed)
    site = (sites.HlsSite if seed % 3 == 0 else sites.Site)(dice, 100)
    site.build(seed)
    if seed % 3 != 0 and dice.random() < 0.3:
        site.add_mail()
    if seed % 5 == 0:
        site.text = re.sub(r"values = \w+", "values = fixed", site.text)
    elif seed % 5 == 1:
        for fault in "flip", "noise":
            site.add(fault, probability="1%")
    elif seed % 5 == 2 and seed % 3 != 0:
        site.add("flip", station=dice.choice(list(site.chips)), from_="cycle 50", until="cycle 51")
    return site


def places(layout, fs):
    """Each field's first bit, counted from the CRC's."""
    starts, at = {}, 0
    for name, width in re.findall(r"^(\w+) = (\S+)", layout.split("[fields]")[1].split("\n[")[0], re.M):
        starts[name] = at
        at += fs + 1 if width == "fs+1" else int(width)
    return {name: start - starts["crc"] for name, start in starts.items()}


def judge(cunetmon, folder, seed):
    """Returns what was learnt, and what is wrong in it."""
    site, layout = make_site(seed), folder / "learnt.layout"
    folder.mkdir()
    source = [f"sim:{site.write(folder)}"]
    subprocess.run([cunetmon.path, "learn", *source, "-o", layout], capture_output=True, timeout=60)
    text = layout.read_text() if layout.exists() else ""
    found = set(re.findall(r"^(sa|crc|status|data) = ", text, re.M))
    if not found >= {"sa", "crc"}:
        return set(), set()
    rows = "satellites" if seed % 3 == 0 else "stations"
    ours, true = (cunetmon.stats(*source, "--layout", path) for path in (layout, folder / "site.layout"))
    polynomial = int(re.search(r"^polynomial = (\w+)", site.layout, re.M)[1], 16)
    reads = {"sa": [row["sa"] for row in ours[rows]] == [row["sa"] for row in true[rows]],
             "crc": f"polynomial = 0x{polynomial:04X}" in text
             and ours["packets"]["good"] >= 0.998 * true["packets"]["good"],
             "status": ours.get("links") == true.get("links"), "data": True}
    right = {field: reads[field] and places(text, site.fs)[field] == places(site.layout, site.fs)[field]
             for field in found}
    if "its place is a GUESS" in " ".join(text.replace("#", " ").split()):
        found.remove("data")
    return found, {field for field in found if not right[field]}


def test_nearly_all_are_learnt_and_none_wrongly(cunetmon, tmp_path):
    with concurrent.futures.ThreadPoolExecutor(2) as pool:
        results = dict(zip(SEEDS, pool.map(lambda seed: judge(cunetmon, tmp_path / str(seed), seed), SEEDS)))
    counts = collections.Counter(field for found, _ in results.values() for field in found)
    missed = [seed for seed, (found, _) in results.items() if not found]
    print(f"of {len(SEEDS)} sites: {dict(counts)}; not learnt: {missed}")
    assert {seed: wrong for seed, (_, wrong) in results.items() if wrong} == {}
    assert len(missed) <= len(SEEDS) / 100
    assert counts["status"] >= 0.8 * sum(seed % 3 != 0 for seed in SEEDS) and counts["data"] >= 0.6 * len(SEEDS)
