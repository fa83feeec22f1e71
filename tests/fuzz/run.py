"""Runs the fuzz targets one after another, from the top of a build tree. `make fuzz` calls it."""
import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import seeds

HOME = Path("fuzz").resolve()
FOUND = Path(__file__).resolve().parent / "found"
# ASan would map its shadow afresh for each large table, which takes longer than most inputs do.
SETTINGS = {"ASAN_OPTIONS": "clear_shadow_mmap_threshold=1073741824", "G_SLICE": "always-malloc"}


def fuzz(target, inputs, options, scratch):
    """Prints a line of figures, and returns whether the target held."""
    first, faults, log = scratch / "seeds", HOME / "faults" / target, HOME / f"{target}.log"
    corpus = scratch / "corpus" if options.runs else HOME / "corpus" / target
    for folder in (first, faults, corpus):
        folder.mkdir(parents=True, exist_ok=True)
    for number, data in enumerate(inputs):
        (first / str(number)).write_bytes(data)
    for path in FOUND.glob(f"{target}/*"):
        shutil.copy(path, first)
    (scratch / "words").write_text("".join(f'"{word}"\n' for word in seeds.words(target)))
    limit = [f"-runs={options.runs}", "-seed=1"] if options.runs else [f"-max_total_time={options.seconds}"]
    with log.open("w") as output:
        status = subprocess.run(
            [HOME / "fuzzer", *limit, f"-timeout={options.timeout}", "-print_final_stats=1", "-reload=0",
             f"-dict={scratch}/words", f"-artifact_prefix={faults}/", corpus, first],
            stdout=output, stderr=output, check=False,
            env={**SETTINGS, **os.environ, "FUZZ_TARGET": target, "TMPDIR": str(scratch),
                 "XDG_DATA_HOME": str(scratch)}).returncode
    text = log.read_text(errors="replace")
    runs, edges = (([0] + re.findall(pattern, text))[-1] for pattern in (r"executed_units: (\d+)", r" cov: (\d+)"))
    if status != 0:
        print(*text.splitlines()[-80:], sep="\n")
    print(f"{target:10} {runs:>9} runs {edges:>6} edges  {'no fault' if status == 0 else f'FAILED: see {log}'}",
          flush=True)
    return status == 0


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=300, help="for each target")
    parser.add_argument("--runs", type=int, help="in place of a time: this many runs, from the seeds alone")
    parser.add_argument("--timeout", type=int, default=60, help="the seconds after which one input is a hang")
    parser.add_argument("targets", nargs="*", help=f"by default all: {' '.join(seeds.TARGETS)}")
    options = parser.parse_args()
    if unknown := set(options.targets) - set(seeds.TARGETS):
        parser.error(f"no such target: {' '.join(unknown)}; there are {' '.join(seeds.TARGETS)}")
    inputs = seeds.make(Path("cunetmon").resolve())
    held = []
    for target in options.targets or seeds.TARGETS:
        with tempfile.TemporaryDirectory() as scratch:
            held.append(fuzz(target, inputs[target], options, Path(scratch)))
    return 0 if all(held) else 1


if __name__ == "__main__":
    sys.exit(main())
