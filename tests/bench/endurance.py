"""Compares the peak memory of a survey of a simulated hour at full load with that of a minute."""
import argparse
import json
import sys
import tempfile
from pathlib import Path

from bench import SCENARIO, STATIONS, run, verdict

import own_data

MAX_GROWTH = 1.05


def survey_mib(program: str, length_s: float) -> float:
    """With the CSV and the metrics written, once the survey has been seen to cover the whole time."""
    with tempfile.TemporaryDirectory(prefix="cunetmon-bench-") as name:
        folder = Path(name)
        stats = json.loads(run([
            "time", "-f", "%M", "-o", str(folder / "peak"), program, "stats", "--json", f"sim:{SCENARIO}",
            "--duration", f"{length_s}s", "--interval", "1s", "--csv", str(folder / "rows.csv"),
            "--prometheus", str(folder / "line.prom")]))
        if stats["turns"] < 0.95 * STATIONS * length_s * 1e6 / stats["cycle_us"]:
            sys.exit(f"only {stats['turns']} packets were decoded in {length_s:g} s")
        peak = int((folder / "peak").read_text()) / 1024
    print(f"  {length_s:g} s: {stats['turns']} packets, peak memory {peak:.1f} MiB", flush=True)
    return peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the built cunetmon")
    parser.add_argument("--minutes", type=float, default=60,
                        help="length of the long run; the short one is a 60th of it (default: 60)")
    arguments = parser.parse_args()
    own_data.use()
    print(f"\nA survey of {SCENARIO.name}, with --csv and --prometheus each second")
    short_mib = survey_mib(arguments.program, arguments.minutes)
    growth = survey_mib(arguments.program, 60 * arguments.minutes) / short_mib
    print(f"  {growth:.2f} times the memory", verdict(growth <= MAX_GROWTH, f"at most {MAX_GROWTH}"))


if __name__ == "__main__":
    main()
