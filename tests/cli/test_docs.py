"""The manual, followed literally. docs/testing.md says how a page's blocks are read."""
import functools
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import PROGRAM, SOURCE, Program

BUILD = Path(PROGRAM).parent
STAND_INS = BUILD / "tests" / "usb"
PAGES = ["README.md", "captures/README.md", *sorted(f"docs/{path.name}" for path in SOURCE.glob("docs/*.md"))]
EXAMPLES = sorted(f"data/examples/{path.name}" for path in SOURCE.glob("data/examples/*")
                  if "#     cunetmon" in path.read_text())
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)

RUN = {"cunetmon", "build/tests/usb/cunetmon", "sigrok-cli", "tshark", "cat", "cp", "mkdir"}
# These would change the tree or the system. .ci/run does what they do; here their words are checked.
BUILDERS = {"./quickstart.sh", "./autogen.sh", "./configure", "make", "apt-get"}
ON_A_DEVICE = re.compile(r"sigrok:|--station ftdi|cunetmon devices")
ON_A_TERMINAL = re.compile(r"cunetmon (watch |demo\b|[\w:.]*[:.]\w+$|run --station \S+$)")

# Where a command cannot run as it is written: the words, and what runs in their place.
SWAPS = {
    "mmap:/sys/bus/pci/devices/0000:03:00.0/resource2": "mmap:mky43.bin",
    "sigrok-cli -d fx2lafw -c samplerate=24M --continuous": "sigrok-cli -i captures/healthy.sr",
    "| cunetmon watch - --rate 24M": "| cunetmon watch - --rate 48M",
    "--channel 5 --duration 10m": "--channel 5 --duration 50ms",
    "--reconnect -o site.pcapng": "--reconnect -o site.pcapng --duration 50ms",
}
# The files that a page expects its reader to have: a scenario for each.
SITE = "length = 300 cycles\n[network]\nfs = 3\n[station 0-3]\n"
INPUTS = {
    "docs/learn.md": {"line.sr": "length = 200 scans\n[satellite 1]\ndi = 0x1f2e\n[satellite 2-5]\nvalues = random\n"},
    "docs/survey.md": {"old-cable.pcapng": SITE + "[noise]\nprobability = 3%\n", "new-cable.pcapng": SITE},
}

cunetmon = Program()


def text_of(page):
    text = (SOURCE / page).read_text()
    if page in EXAMPLES:
        return "```sh\n" + "".join(re.findall(r"^#     (cunetmon .*\n)", text, re.MULTILINE)) + "```\n"
    return text


def steps(page):
    """In order: ("file", name, content) and ("command", line, the output shown or None)."""
    for language, body in FENCE.findall(text_of(page)):
        body = body.replace("\\\n", "")
        if language == "ini":
            name = re.match(r"# (\S+)\n", body)
            assert name, f"{page}: an ini block must begin with its file's name:\n{body}"
            yield "file", name[1], body
        elif language == "sh":
            yield from (("command", line, None) for line in body.splitlines() if shlex.split(line, comments=True))
        elif language == "console":
            assert body.startswith("$ "), body
            for entry in re.split(r"^\$ ", body, flags=re.MULTILINE)[1:]:
                line, _, shown = entry.partition("\n")
                yield "command", line, shown or None


def simple_commands(line):
    """The words of each command in a line, without sudo and assignments."""
    commands = [[]]
    for word in shlex.split(line, comments=True):
        if word in ("|", "&&"):
            commands.append([])
        elif commands[-1] or not re.match(r"sudo$|[A-Z_]+=", word):
            commands[-1].append(word)
    return [words for words in commands if words]


@functools.cache
def usage(*words):
    return cunetmon(*words, "--help").stdout


@functools.cache
def subcommands():
    return re.findall(r"^  (\w+)", usage().split("Commands:\n")[1].split("\n\n")[0], re.MULTILINE)


@functools.cache
def script_usage(script):
    return subprocess.run([SOURCE / script, "--help"], capture_output=True, text=True, check=True).stdout


def options_in(text):
    return set(re.findall(r"(?<![\w-])--[a-z][\w-]*", text))


def configure_options():
    """Autoconf takes --with-NAME and --without-NAME alike, and lists one."""
    listed = script_usage("configure")
    return options_in(listed + listed.replace("--without-", "--with-") + listed.replace("--with-", "--without-"))


def check_builder(words):
    if words[0] == "make":
        targets = " ".join(re.findall(r"^([\w -]+):", (BUILD / "Makefile").read_text(), re.MULTILINE)).split()
        goals = re.sub(r"-C \S+", "", " ".join(word for word in words[1:] if "=" not in word)).split()
        assert {goal for goal in goals if not goal.startswith("-")} <= set(targets), words
    elif words[0] == "./configure":
        assert options_in(" ".join(words)) <= configure_options(), words
    elif words[0] == "./quickstart.sh":
        assert " ".join(words[:2]) + " " in script_usage("quickstart.sh"), words
    elif words[0] != "apt-get":
        assert os.access(SOURCE / words[0], os.X_OK), words


def matches(shown, output):
    lines = [r"(?:.*\n)*?" if line == "..." else re.escape(line) + r"\n" for line in shown.splitlines()]
    return re.fullmatch("".join(lines), output) is not None


class Reader:
    """Someone at the top of the source tree, with an empty home and stand-ins for every device."""

    def __init__(self, folder, request):
        self.folder, self.request, self.lacking = folder, request, set()
        for name in ("captures", "data", "tests/vectors"):
            shutil.copytree(SOURCE / name, folder / name, copy_function=shutil.copyfile)
            (folder / name).chmod(0o755)
        (folder / "build").symlink_to(BUILD)
        (folder / "mky43.bin").write_bytes((bytes(0x368) + b"MKY43_v0").ljust(4096, b"\0"))

    def make(self, name, scenario):
        (self.folder / "input.ini").write_text(scenario)
        cunetmon("record" if name.endswith(".pcapng") else "sim", "sim:input.ini", "-o", name, cwd=self.folder)

    def devices_for(self, line):
        """An adapter, or an analyser with a bus on each of its channels."""
        if "--station ftdi" in line:
            return "ft232h"
        model, rate = ("dslogic", "100M") if "dslogic" in line else ("fx2lafw", "24M")
        samples = cunetmon("sim", "demo", "--rate", rate, "--duration", "100ms", "-o", "-", binary=True).stdout
        (self.folder / "probes.bin").write_bytes(samples.replace(b"\1", b"\xff"))
        (self.folder / "dreamsourcelab-dslogic-plus-fpga.fw").write_text("any image will do")
        return f"{model} file=probes.bin pace={rate[:-1]}000000"

    def lacks(self, line, programs):
        """Whether a tool that the line needs is missing here. The page's test then ends as skipped."""
        missing = {name for name in programs & {"sigrok-cli", "tshark"} if not shutil.which(name)}
        if ON_A_TERMINAL.search(line) and not shutil.which("tmux"):
            missing.add("tmux")
        if ON_A_DEVICE.search(line) and ("Built without" in cunetmon("--version").stdout or
                                         not (STAND_INS / "cunetmon").exists()):
            missing.add("tests/usb/cunetmon, with libsigrok and libftdi")
        self.lacking |= missing
        return bool(missing)

    def follow(self, written, shown):
        commands = simple_commands(written)
        programs = {words[0] for words in commands}
        if programs <= BUILDERS:
            for words in commands:
                check_builder(words)
            return
        assert programs <= RUN and "sudo" not in written, f"no way to test: {written}"
        line = re.sub(r"\s+#.*", "", functools.reduce(lambda text, swap: text.replace(*swap), SWAPS.items(), written))
        assert not re.search(r"/dev/|/sys/|spidev:|sigrok-cli.* (-d|--driver|--scan)", line), f"no stand-in: {line}"
        if self.lacks(line, programs):
            return
        settings = {"HOME": self.folder, "XDG_STATE_HOME": self.folder, "XDG_DATA_HOME": self.folder / ".local/share",
                    "SIGROK_FIRMWARE_DIR": self.folder, "PATH": f"{BUILD}:{os.environ['PATH']}"}
        if ON_A_DEVICE.search(line) and "STAND_IN" not in line:
            settings |= {"STAND_IN": self.devices_for(line), "PATH": f"{STAND_INS}:{os.environ['PATH']}"}
        shell = ["env", "-C", self.folder, *(f"{name}={value}" for name, value in settings.items()), "bash"]
        if ON_A_TERMINAL.search(line):
            assert shown is None, f"a screen cannot be shown as output: {line}"
            self.use_the_terminal([*shell, "-c", line], "cunetmon run" in line)
            return
        done = subprocess.run([*shell, "-o", "pipefail", "-c", line], stdin=subprocess.DEVNULL, capture_output=True,
                              text=True, timeout=120, check=False)
        status = re.search(r"# exit status (\d)", written)
        assert done.returncode == (int(status[1]) if status else 0), f"{line}\n{done.stderr}"
        assert not re.search("Sanitizer|runtime error:|Lua:", done.stderr), f"{line}\n{done.stderr}"
        assert done.stdout or "tshark" not in programs, f"{line} shows no packet"
        output = done.stderr if done.returncode == 2 else done.stdout
        assert shown is None or matches(shown, output), f"{line} prints:\n{output}"

    def use_the_terminal(self, words, console):
        terminal = self.request.getfixturevalue("terminal")
        terminal.start(*words)
        terminal.tmux("kill-session", "-a")
        if console:
            terminal.wait_for(r"^\S*> *$")
            terminal.press("C-d")
        else:
            terminal.wait_for(r"FS \d+.*1 Overview")
            terminal.press("q")
        terminal.wait_for_exit(0)


@pytest.mark.parametrize("page", [page for page in PAGES + EXAMPLES if FENCE.search(text_of(page))])
def test_a_page_can_be_followed(page, tmp_path, request):
    reader = Reader(tmp_path, request)
    for name, scenario in INPUTS.get(page, {}).items():
        reader.make(name, scenario)
    unused = set(INPUTS.get(page, {}))
    for kind, head, body in steps(page):
        if kind == "file":
            (tmp_path / head).write_text(body)
            unused.add(head)
        else:
            reader.follow(head, body)
            unused = {name for name in unused if name not in head}
    assert unused == set(), "no command reads these"
    if reader.lacking:
        pytest.skip(f"some commands need {', '.join(sorted(reader.lacking))}")


def test_each_swap_is_needed():
    lines = "\n".join(head for page in PAGES for _, head, _ in steps(page))
    assert [words for words in SWAPS if words not in lines] == []


@pytest.mark.parametrize("page", PAGES)
def test_no_command_or_file_stands_where_it_is_not_run(page):
    text = text_of(page)
    others = [body for language, body in FENCE.findall(text) if language not in ("sh", "console", "ini")]
    others += re.findall(r"\n\n((?:    .*\n)+)", FENCE.sub("", text))
    assert [body for body in others if re.search(r"\bcunetmon [a-z-]|^\s*\[[\w -]+\]$", body, re.MULTILINE)] == []


@pytest.mark.parametrize("page", PAGES)
def test_what_the_text_names_exists(page):
    known = options_in("".join(map(usage, subcommands())) + usage()) | configure_options()
    for span in re.findall(r"`([^`]+)`", FENCE.sub("", text_of(page))):
        words = re.sub(r"[][]", "", span).split()
        named = words[0] == "cunetmon" and len(words) > 1 and words[1].islower() and words[1].isalpha()
        words = words[named:]
        if named or words[0] in subcommands():
            assert words[0] in subcommands() and options_in(span) <= options_in(usage(words[0])), span
        elif words[0] in BUILDERS:
            check_builder(shlex.split(span))
        elif words[0].startswith("--"):
            assert options_in(span) <= known, span
        elif re.match(r"(bench|captures|docs|examples|layouts|tests|cli|unit|usb)/", span) and "NAME" not in span:
            assert any(any(root.glob(words[0] + ending)) for root in (SOURCE, SOURCE / "tests", BUILD)
                       for ending in ("", ".c")), span


def anchors(path):
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", path.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_each_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page)):
        path = (SOURCE / page).parent / target if target else SOURCE / page
        assert path.exists() and (not anchor or anchor in anchors(path)), f"{target}#{anchor}"


def test_the_readme_lists_each_page():
    assert [page for page in PAGES[2:] if f"]({page}) |" not in text_of("README.md")] == []


def test_the_display_filters_are_sound(tmp_path):
    if not shutil.which("tshark"):
        pytest.skip("tshark is not installed")
    filters = re.findall(r"^\| `(cunetmon\..*?)` \|", text_of("docs/wireshark.md"), re.MULTILINE)
    assert len(filters) >= 4
    cunetmon("record", SOURCE / "captures" / "healthy.sr", "-o", tmp_path / "site.pcapng")
    done = subprocess.run(["tshark", "-X", f"lua_script:{SOURCE}/data/wireshark/cunetmon.lua", "-r", "site.pcapng",
                           "-Y", " or ".join(f"({text})" for text in filters)], cwd=tmp_path, capture_output=True,
                          env={**os.environ, "HOME": str(tmp_path)}, text=True, timeout=120, check=False)
    assert done.returncode == 0 and "kind=mail-req" in done.stdout, done.stderr


def test_the_unit_gives_options_that_stats_takes():
    unit = (SOURCE / "data" / "examples" / "cunetmon@.service").read_text().replace("\\\n", "")
    given = options_in(" ".join(re.findall(r"OPTIONS.*", unit)))
    assert {"--reconnect", "--html"} <= given <= options_in(usage("stats"))


def test_the_udev_rule_is_the_one_that_the_program_asks_for():
    if not (STAND_INS / "cunetmon").exists():
        pytest.skip("tests/usb/cunetmon is built by make check, with libftdi")
    program = Program()
    program.path = STAND_INS / "cunetmon"
    [rule] = re.findall(r"^SUBSYSTEM.*", text_of("docs/adapters.md"), re.MULTILINE)
    assert rule in program.refusal("run", "--station", "ftdi", "-c", "regs", status=3,
                                   env={**os.environ, "STAND_IN": "ft232h denied=1"})
