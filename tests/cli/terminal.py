"""The real program in a real terminal: a tmux server of the test's own."""
import contextlib
import os
import re
import shlex
import signal
import subprocess
import time


class Terminal:
    """Runs a shell command. Afterwards the window shows `exit N`, and `restored` if its modes are as before."""

    def __init__(self, socket):
        self.socket = socket

    def tmux(self, *arguments):
        environment = {name: value for name, value in os.environ.items() if name not in ("TMUX", "NO_COLOR")}
        return subprocess.run(["tmux", "-u", "-L", self.socket, "-f", "/dev/null", *map(str, arguments)],
                              env={**environment, "LC_ALL": "C.UTF-8"}, capture_output=True, text=True,
                              timeout=30, check=True).stdout

    def start(self, *words, before="", columns=80, rows=24):
        script = (f"ulimit -c 0; export TERM=xterm-256color; trap : INT QUIT; modes=$(stty -g); "
                  f"{before} {shlex.join(map(str, words))}; "
                  'status=$?; [ "$modes" = "$(stty -g)" ] && echo restored; echo "exit $status"; exec sleep 120')
        self.tmux("new-session", "-d", "-x", columns, "-y", rows, "sh", "-c", script)

    def close(self):
        """Also kills what still runs: a hang-up during ASan's leak check can leave that check spinning for good."""
        socket = self.tmux("display-message", "-p", "#{socket_path}").strip()
        groups = self.tmux("list-panes", "-a", "-F", "#{pane_pid}").split()
        self.tmux("kill-server")
        for group in groups:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(int(group), signal.SIGKILL)
        os.unlink(socket)

    def screen(self, *options):
        """Taken until it is the same twice, so that it is not one that is half drawn."""
        before = None
        for _ in range(5):
            if (screen := self.tmux("capture-pane", "-p", *options)) == before:
                break
            before = screen
        return screen

    def wait_for(self, pattern):
        """The screen, once it matches."""
        deadline = time.monotonic() + 30
        while not re.search(pattern, screen := self.screen(), re.MULTILINE | re.DOTALL):
            assert time.monotonic() < deadline, f"no {pattern!r} in:\n{screen}"
            time.sleep(0.03)
        return screen

    def press(self, *keys):
        self.tmux("send-keys", *keys)

    def click(self, row, column, button=0):
        """Rows and columns count from 0. Buttons 64 and 65 are the wheel, up and down."""
        self.press("-l", f"\x1b[<{button};{column + 1};{row + 1}M\x1b[<{button};{column + 1};{row + 1}m"
                   if button < 64 else f"\x1b[<{button};{column + 1};{row + 1}M")

    def resize(self, columns, rows):
        self.tmux("resize-window", "-x", columns, "-y", rows)

    def wait_for_exit(self, status):
        screen = self.wait_for(r"^exit \d+$")
        assert f"restored\nexit {status}\n" in screen
        assert self.tmux("display-message", "-p", "#{alternate_on} #{cursor_flag}") == "0 1\n"
        return screen
