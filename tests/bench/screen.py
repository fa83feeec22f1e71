"""Measures the terminal UI in tmux: the time of a seek in a long recording, and what drawing costs."""
import argparse
import os
import random
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from bench import SCENARIO, run, verdict

import own_data

MAX_SEEK_S = 0.2
MAX_DRAWING_SHARE = 0.05
WATCHED_S = 3


class Window:
    def __init__(self, socket: Path, command: list[str]) -> None:
        self.socket = socket
        self.tmux("new-session", "-d", "-x", "160", "-y", "50",
                  "env", "TERM=xterm-256color", "LC_ALL=C.UTF-8", *command)
        self.process = self.tmux("display-message", "-p", "#{pane_pid}").strip()

    def tmux(self, *words: str) -> str:
        return subprocess.run(["tmux", "-u", "-S", str(self.socket), "-f", "/dev/null", *words], check=True,
                              capture_output=True, text=True).stdout

    def press(self, keys: str, until: str) -> float:
        """The seconds until the title shows that text, tmux's own included."""
        start = time.monotonic()
        self.tmux("send-keys", "-l", keys)
        while until not in self.tmux("capture-pane", "-p", "-E", "0"):
            time.sleep(0.005)
        return time.monotonic() - start

    def share(self) -> float:
        def used_s() -> float:
            return int(Path(f"/proc/{self.process}/schedstat").read_text().split()[0]) / 1e9

        before = used_s()
        time.sleep(WATCHED_S)
        return (used_s() - before) / WATCHED_S


def measure(window: Window, length_s: int, stats_s: float) -> None:
    window.press("gend\n", "ended")
    times_s = random.Random(1).sample(range(length_s * 1000), 40)
    seeks_s = [window.press(f"g{time_ms}ms\n", f"PAUSED {time_ms / 1000:.6f}") for time_ms in times_s]
    print(f"  a seek: median {statistics.median(seeks_s) * 1000:.0f} ms, worst {max(seeks_s) * 1000:.0f} ms of 40",
          verdict(max(seeks_s) < MAX_SEEK_S, "under 200 ms"))
    print(f"  the median is 1/{stats_s / statistics.median(seeks_s):.0f} of the time of stats on the recording")
    print(f"  paused: {window.share():.2%} of a core")
    window.press("g1s\n ", "playing")
    for screen in "12345678":
        window.press(screen, "playing")
        share = window.share() - stats_s / length_s
        print(f"  screen {screen}: {share:.1%} of a core more than stats",
              verdict(share < MAX_DRAWING_SHARE, "under 5%"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("--seconds", type=int, default=600, help="length, at 3.5 MB a second (default: 600)")
    arguments = parser.parse_args()
    own_data.use()
    print(f"{SCENARIO.name}, recorded for {arguments.seconds} s, watched at 160x50", flush=True)
    with tempfile.TemporaryDirectory(prefix="cunetmon-bench-") as folder:
        path = os.path.join(folder, "long.pcapng")
        run([arguments.program, "record", f"sim:{SCENARIO}", "--duration", f"{arguments.seconds}s", "-o", path])
        before = os.times().children_user + os.times().children_system
        run([arguments.program, "stats", path])
        stats_s = os.times().children_user + os.times().children_system - before
        window = Window(Path(folder, "socket"), [arguments.program, path])
        try:
            measure(window, arguments.seconds, stats_s)
        finally:
            window.tmux("kill-server")


if __name__ == "__main__":
    main()
