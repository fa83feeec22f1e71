"""Times cunetmon on a full bus against other tools on the same input, and measures its peak memory."""
import argparse
import json
import os
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import own_data
import text_forms

SCENARIO = Path(__file__).resolve().parents[2] / "captures" / "full-cable.ini"
LAYOUT = SCENARIO.with_name("other-cunet.layout")  # which it sends
RATE_HZ = 48_000_000
STATIONS = 64
MIN_TIMES_REAL_TIME = 20
MAX_MEMORY_MIB = 64
MIN_TEXT_MB_PER_S = 150
MIN_TIMES_OOK = 500
MAX_LEARNING_MS = 20
LEARNING_S = 0.5  # more than is held back to learn from
OOK_S = 0.1  # it is too slow for more
WC = ("wc", "-l", "{}")


@dataclass(frozen=True)
class Case:
    """`cunetmon stats` on one kind of file, against a peer. In `peer`, {} stands for the file."""

    name: str
    suffix: str
    options: tuple[str, ...]
    peer: tuple[str, ...]
    max_ratio: float | None
    as_text: Callable[[bytes, int], Iterator[str]] | None = None
    share: float = 1  # of the length, because text is so much larger
    rate_hz: int = RATE_HZ
    max_memory_mib: int = MAX_MEMORY_MIB


CASES = (
    Case("raw samples", ".bin", ("--rate", str(RATE_HZ)), WC, 2),
    Case("raw samples, with the layout", ".bin", ("--rate", str(RATE_HZ), "--layout", str(LAYOUT)), WC, 2),
    Case("raw samples at 100 MS/s", ".bin", ("--rate", "100M"), WC, 2.5, rate_hz=100_000_000, max_memory_mib=32),
    Case("sigrok session", ".sr", (), ("sigrok-cli", "-i", "{}", "-O", "null"), 0.5),
    Case("VCD", ".vcd", (), WC, None, text_forms.vcd, 0.1),
    Case("CSV, a row a change", ".csv", (), WC, None, text_forms.saleae_csv, 0.1),
    Case("CSV, a row a sample", ".csv", (), WC, None, text_forms.sigrok_csv, 0.01),
    Case("CSV in volts", ".csv", (), WC, None, text_forms.scope_csv, 0.01),
)


def run(command: list[str]) -> bytes:
    done = subprocess.run(command, capture_output=True, check=False)
    if done.returncode != 0:
        sys.exit(f"{' '.join(command)} ended with status {done.returncode}: {done.stderr.decode()}")
    return done.stdout


def wall_s(command: list[str]) -> float:
    start = time.perf_counter()
    run(command)
    return time.perf_counter() - start


def processor_s(command: list[str]) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    run(command)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def peak_mib(command: list[str]) -> float:
    """Through GNU time, because a child of Python starts with Python's own peak."""
    with tempfile.NamedTemporaryFile("r") as report:
        run(["time", "-f", "%M", "-o", report.name, *command])
        return int(report.read()) / 1024


def verdict(met: bool, target: str) -> str:
    return f"(target {target}: {'met' if met else 'MISSED'})"


def prepare(program: str, case: Case, path: Path, length_s: float) -> list[str]:
    """Makes the input, and returns the command to measure once it has been seen to decode all of it."""
    simulated = path if case.as_text is None else path.with_suffix(".bin")
    run([program, "sim", str(SCENARIO), "-o", str(simulated), "--duration", f"{length_s}s",
         "--rate", str(case.rate_hz)])
    if case.as_text is not None:
        with path.open("w") as file:
            file.writelines(case.as_text(simulated.read_bytes(), case.rate_hz))
    command = [program, "stats", "--json", str(path), *case.options]
    stats = json.loads(run(command))
    timing = json.loads(run([program, "timing", "--json", "--baud", str(stats["baud"]), "--fs", str(stats["fs"])]))
    cycles = length_s * 1e6 / timing["cycle_us"]
    decoded = [station for station in stats["stations"] if station["good"] > 0.95 * cycles - 2]
    if len(decoded) != STATIONS:
        sys.exit(f"{case.name}: only {len(decoded)} of {STATIONS} stations were decoded throughout")
    if stats["findings"] or stats["errors"] or stats["gaps"]:
        sys.exit(f"{case.name}: this healthy line gave errors, gaps or findings")
    return command


def report_speed(case: Case, command: list[str], path: Path, length_s: float, runs: int) -> None:
    peer = [word.format(path) for word in case.peer]
    # The two take turns, so that a busy moment on the machine slows both.
    pairs = [(wall_s(command), wall_s(peer)) for _ in range(runs)]
    ours_s, peer_s = (statistics.median(times) for times in zip(*pairs))
    ratios = [ours / theirs for ours, theirs in pairs]
    ratio, speed = statistics.median(ratios), length_s / ours_s
    target = "" if case.max_ratio is None else verdict(ratio <= case.max_ratio, f"at most {case.max_ratio}")
    print(f"  stats {ours_s:.3f} s; {' '.join(case.peer).format('FILE')} {peer_s:.3f} s")
    print(f"  {ratio:.2f} times {peer[0]}, from {min(ratios):.2f} to {max(ratios):.2f} {target}".rstrip())
    print(f"  {speed:.1f} times real time", verdict(speed >= MIN_TIMES_REAL_TIME, f"at least {MIN_TIMES_REAL_TIME}"))


def report_one_thread(case: Case, command: list[str], path: Path, runs: int) -> None:
    peer = [word.format(path) for word in case.peer]
    ratio = statistics.median(wall_s([*command, "--threads", "1"]) / wall_s(peer) for _ in range(runs))
    print(f"  {ratio:.2f} times {peer[0]} with --threads 1")


def report_ook(program: str, command: list[str], path: Path, length_s: float) -> None:
    short = path.with_name("short.sr")
    run([program, "sim", str(SCENARIO), "-o", str(short), "--duration", f"{OOK_S}s"])
    peer = ["sigrok-cli", "-i", str(short), "-P", "ook:data=RXD:decodeas=Manchester", "-A", "ook=man1010"]
    times = statistics.median((wall_s(peer) / OOK_S) / (wall_s(command) / length_s) for _ in range(3))
    print(f"  1/{times:.0f} of the time a sample of sigrok's ook decoder",
          verdict(times >= MIN_TIMES_OOK, f"1/{MIN_TIMES_OOK}"))


def report_text_speed(case: Case, command: list[str], path: Path, runs: int) -> None:
    pairs = [(processor_s(command), processor_s([word.format(path) for word in case.peer])) for _ in range(runs)]
    size_mb = path.stat().st_size / 1e6
    speed = size_mb / statistics.median(ours for ours, _ in pairs)
    print(f"  {statistics.median(ours / theirs for ours, theirs in pairs):.1f} times {case.peer[0]} in processor time")
    print(f"  {size_mb:.0f} MB at {speed:.0f} MB/s",
          verdict(speed >= MIN_TEXT_MB_PER_S, f"at least {MIN_TEXT_MB_PER_S}"))


def report_learning(program: str, path: Path, runs: int) -> None:
    print("\nlearning the layout", flush=True)
    command = prepare(program, CASES[0], path, LEARNING_S)
    if json.loads(run(command))["layout_from"] != "learnt":
        sys.exit("the layout was not learnt")
    pairs = [(wall_s(command), wall_s([*command, "--layout", str(LAYOUT)])) for _ in range(3 * runs)]
    added_ms = 1e3 * statistics.median(learning - given for learning, given in pairs)
    print(f"  {statistics.median(learning / given for learning, given in pairs):.2f} times a run that is given it,",
          f"on {LEARNING_S} s of traffic")
    print(f"  adds {added_ms:.1f} ms", verdict(added_ms < MAX_LEARNING_MS, f"under {MAX_LEARNING_MS}"))


def measure(program: str, case: Case, path: Path, length_s: float, runs: int) -> None:
    print(f"\n{case.name}", flush=True)
    length_s *= case.share
    command = prepare(program, case, path, length_s / 10)
    short_mib, short_s = peak_mib(command), statistics.median(wall_s(command) for _ in range(runs))
    command = prepare(program, case, path, length_s)
    long_mib = peak_mib(command)
    os.sync()  # or the kernel writes the file out while it is being timed
    if case.as_text is None:
        report_speed(case, command, path, length_s, runs)
        report_one_thread(case, command, path, runs)
        long_s = statistics.median(wall_s(command) for _ in range(runs))
        print(f"  {long_s / short_s:.1f} times as long as on a tenth of the length, start-up included")
        if case.suffix == ".sr":
            report_ook(program, command, path, length_s)
    else:
        report_text_speed(case, command, path, runs)
    print(f"  peak memory {long_mib:.1f} MiB, and {short_mib:.1f} MiB on a tenth of the length",
          verdict(max(short_mib, long_mib) < case.max_memory_mib, f"under {case.max_memory_mib}"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the built cunetmon")
    parser.add_argument("--seconds", type=float, default=10, help="length of the capture (default: 10)")
    parser.add_argument("--runs", type=int, default=7, help="pairs of runs for each case (default: 7)")
    parser.add_argument("--only", default="", metavar="TEXT", help="run the cases with this in their names")
    arguments = parser.parse_args()
    own_data.use()
    for tool in ["time", *(case.peer[0] for case in CASES)]:
        if shutil.which(tool) is None:
            sys.exit(f"{tool} is missing: run ./quickstart.sh install")

    print(f"{SCENARIO.name}: {arguments.seconds:g} s; {RATE_HZ / 1e6:.0f} MS/s and a learnt layout unless stated.",
          f"{len(os.sched_getaffinity(0))} cores, a warm file cache, medians of {arguments.runs} paired runs.")
    for case in (case for case in CASES if arguments.only in case.name):
        with tempfile.TemporaryDirectory(prefix="cunetmon-bench-") as folder:
            path = Path(folder, SCENARIO.stem + case.suffix)
            measure(arguments.program, case, path, arguments.seconds, arguments.runs)
    if arguments.only in "learning the layout":
        with tempfile.TemporaryDirectory(prefix="cunetmon-bench-") as folder:
            report_learning(arguments.program, Path(folder, "learning.bin"), arguments.runs)


if __name__ == "__main__":
    main()
