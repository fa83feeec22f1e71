"""What the tests of the program share: a way to run it, and the folders that they read."""
import json
import os
import shutil
import signal
import subprocess
import uuid
from pathlib import Path

import pytest
from terminal import Terminal

SOURCE = Path(__file__).resolve().parents[2]
VECTORS = SOURCE / "tests" / "vectors"
CAPTURES = SOURCE / "captures"
PROGRAM = str(Path(os.environ.get("CUNETMON", SOURCE / "build" / "cunetmon")).resolve())


@pytest.fixture(scope="session", autouse=True)
def signals_reach_the_program():
    """Under nohup, or in the background, a child would inherit these as ignored. It does not inherit a handler."""
    for number in (signal.SIGHUP, signal.SIGINT, signal.SIGQUIT, signal.SIGTERM):
        if signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, lambda *_: None)


@pytest.fixture(scope="session", autouse=True)
def no_saved_layouts(tmp_path_factory):
    """The user's own must not reach a test. One that saves a layout takes `data_folder`."""
    os.environ["XDG_DATA_HOME"] = str(tmp_path_factory.mktemp("data"))


@pytest.fixture
def data_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    return tmp_path / "data" / "cunetmon" / "layouts"


class Program:
    """The built cunetmon. Every call checks the exit status."""

    path = PROGRAM

    def __call__(self, *arguments, status=0, stdin=b"", binary=False, timeout=120, **options):
        """The finished process, with stdout as text unless `binary`. A `status` of None accepts 0 to 3."""
        done = subprocess.run([self.path, *map(str, arguments)], input=stdin, capture_output=True,
                              timeout=timeout, check=False, **options)
        done.stderr = done.stderr.decode()
        if not binary:
            done.stdout = done.stdout.decode()
        assert done.returncode in (range(4) if status is None else [status]), done.stderr
        assert "Sanitizer" not in done.stderr and "runtime error:" not in done.stderr, done.stderr
        return done

    def stats(self, *arguments, **options):
        return json.loads(self("stats", "--json", *arguments, **options).stdout)

    def events(self, *arguments, **options):
        return [json.loads(line) for line in self("dump", "--json", *arguments, **options).stdout.splitlines()]

    def refusal(self, *arguments, status=2, **options):
        """The message with which bad usage or input is refused."""
        message = self(*arguments, status=status, **options).stderr
        assert message.strip()
        return message


def folder_from(variable):
    if not os.environ.get(variable):
        pytest.skip(f"{variable} is not set")
    return Path(os.environ[variable])


@pytest.fixture(scope="session")
def cunetmon():
    return Program()


@pytest.fixture(scope="session")
def public_captures():
    return folder_from("CUNETMON_PUBLIC_CAPTURES")


@pytest.fixture(scope="session")
def manuals():
    return folder_from("CUNETMON_MANUALS")


@pytest.fixture(name="terminal")
def terminal_fixture():
    if shutil.which("tmux") is None:
        pytest.skip("tmux is not installed")
    terminal = Terminal(f"cunetmon-test-{uuid.uuid4().hex[:12]}")
    yield terminal
    terminal.close()
