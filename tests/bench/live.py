"""Measures the share of a core that `stats` takes on a live full bus, over the stand-in for libusb."""
import argparse
import json
import os
import resource
import statistics
import tempfile
from pathlib import Path

from bench import SCENARIO, STATIONS, run, verdict

import own_data

LOOP_CYCLES = 200
MAX_SHARE = 0.5

# The stand-in, the source, and the rate that the program chooses for it.
CASES = (
    ("dslogic", "sigrok:dreamsourcelab-dslogic", 100_000_000),
    ("fx2lafw", "sigrok:fx2lafw", 24_000_000),
)


def make_loop(program: str, path: Path, rate_hz: int, cycle_s: float) -> None:
    """Whole cycles, so that the file loops with no seam."""
    length_s = LOOP_CYCLES * cycle_s
    run([program, "sim", str(SCENARIO), "-o", str(path), "--rate", str(rate_hz), "--duration", f"{length_s + 0.01}s"])
    os.truncate(path, round(length_s * rate_hz))


def cpu_s(command: list[str]) -> tuple[float, bytes]:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    output = run(command)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, output


def measure(program: str, folder: Path, case: tuple[str, str, int], length_s: float, runs: int) -> None:
    model, source, rate_hz = case
    path, report = folder / "loop.bin", folder / "report"
    cycle_s = json.loads(run([program, "timing", "--json", "--baud", "12M", "--fs", "63"]))["cycle_us"] / 1e6
    make_loop(program, path, rate_hz, cycle_s)
    os.environ.update(STAND_IN=f"{model} file={path} pace={rate_hz}", STAND_IN_REPORT=str(report))
    samples = round(length_s * rate_hz)
    shares, ratios, losses, late = [], [], 0, 0
    for _ in range(runs):
        file_s, _ = cpu_s([program, "stats", "--json", str(path), "--rate", str(rate_hz)])
        live_s, output = cpu_s([program, "stats", "--json", f"{source}:limit_samples={samples}"])
        stats = json.loads(output)
        whole = sum(station["good"] >= samples / rate_hz / cycle_s - 2 for station in stats["stations"])
        losses += bool(stats["gaps"] or whole != STATIONS)
        late += bool(json.loads(report.read_text())["overruns"])
        shares.append(live_s / length_s)
        ratios.append((live_s / samples) / (file_s / path.stat().st_size))
    share = statistics.median(shares)
    print(f"\n{source} at {rate_hz / 1e6:.0f} MS/s")
    print(f"  {share:.2f} of a core, from {min(shares):.2f} to {max(shares):.2f}",
          verdict(share < MAX_SHARE, f"under {MAX_SHARE}"))
    print(f"  {statistics.median(ratios):.1f} times the processor time of the same samples in a file")
    print(f"  {losses} of {runs} runs lost samples", verdict(losses == 0, "none"))
    print(f"  {late} of {runs} runs left the device with no transfer to fill", verdict(late == 0, "none"), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the built tests/usb/cunetmon")
    parser.add_argument("--seconds", type=float, default=5, help="length of each run (default: 5)")
    parser.add_argument("--runs", type=int, default=3, help="runs for each case (default: 3)")
    arguments = parser.parse_args()
    own_data.use()
    print(f"{SCENARIO.name}, live: {arguments.seconds:g} s.",
          f"User and system time of every thread, medians of {arguments.runs} runs.")
    with tempfile.TemporaryDirectory(prefix="cunetmon-bench-") as folder:
        Path(folder, "dreamsourcelab-dslogic-plus-fpga.fw").write_bytes(b"any image will do")
        os.environ["SIGROK_FIRMWARE_DIR"] = folder
        for case in CASES:
            measure(arguments.program, Path(folder), case, arguments.seconds, arguments.runs)


if __name__ == "__main__":
    main()
