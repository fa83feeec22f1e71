"""Writes one man page to standard output, from docs/ and from the program's own help."""
import argparse
import itertools
import os
import re
import subprocess
import sys
import time
from pathlib import Path

import roff

SOURCE = Path(__file__).resolve().parents[1]

# Each page's text, and the line that whatis shows.
PAGES = {
    "cunetmon.1": ("man/cunetmon.md", "monitor and diagnose CUnet and HLS field buses"),
    "cunetmon-capture.5": ("docs/captures.md", "capture files that cunetmon reads and writes"),
    "cunetmon-layout.5": ("docs/layouts.md", "packet layout files for cunetmon"),
    "cunetmon-map.5": ("docs/maps.md", "names for stations and values in cunetmon"),
    "cunetmon-recording.5": ("docs/recordings.md", "recordings made by cunetmon, and their format"),
    "cunetmon-scenario.5": ("docs/simulator.md", "scenario files for the simulator in cunetmon"),
    "cunetmon-console.7": ("docs/console.md", "the command language of the cunetmon console and its scripts"),
}


def reference(page: str) -> str:
    return "{}({})".format(*page.split("."))


def link(target: str) -> str:
    """Names the man page that a link leads to, or else the file of the manual."""
    path = target.partition("#")[0]
    pages = [reference(page) for page, (text, _) in PAGES.items() if text == f"docs/{path}"]
    return f" (see {pages[0] if pages else path})" if path.endswith(".md") else ""


def output(*words: str) -> str:
    return subprocess.run(words, stdout=subprocess.PIPE, text=True, check=True).stdout


def describe(text: str, seen: dict[str, str], name: str) -> str:
    """One command's help as Markdown. An option that an earlier command has in the same words is only named."""
    head, options, example = re.split(r"\nOptions:\n|\nExample:\n", text)
    usage, about = head.removeprefix("Usage: ").split("\n", 1)
    rows = ""
    shared: dict[str, list[str]] = {}
    for entry in re.findall(r"(?m)^  -.*\n(?:   .*\n)*", options)[:-1]:
        term, meaning = (" ".join(part.split()) for part in re.split(r"\s{2,}", entry.strip(), maxsplit=1))
        if seen.setdefault(entry, name) == name:
            rows += "| `{}` | {} |\n".format(term.replace("|", r"\|"), meaning.replace("|", r"\|"))
        else:
            shared.setdefault(seen[entry], []).append(f"`{term}`")
    return (f"### {name}\n\n`{usage}`\n{about}\n" + (f"| | |\n|---|---|\n{rows}\n" if rows else "") +
            "".join(f"As for {other}: {', '.join(terms)}.\n\n" for other, terms in shared.items()) +
            f"Example:\n\n    {example.strip()}\n\n")


def section(page: str, title: str) -> str:
    text = (SOURCE / "docs" / page).read_text(encoding="utf-8")
    return f"## {title}\n" + text.split(f"\n## {title}\n")[1].split("\n## ")[0]


def commands(program: str | None) -> str:
    """A cross build cannot run the program, and has the docs' table of commands instead."""
    if program is None:
        return (SOURCE / "docs" / "commands.md").read_text(encoding="utf-8").split("\n## ")[0]
    seen: dict[str, str] = {}
    names = re.findall(r"(?m)^  (\w+)", output(program, "--help").split("Commands:\n")[1].split("\n\n")[0])
    return "## Commands\n\n" + "".join(describe(output(program, name, "--help"), seen, name) for name in names)


def console_help(program: str) -> str:
    """What `help COMMAND` says at the console, for each command. An MKY36 has some of its own."""
    verbs = [line.split("\t")[0] for line in output(program, "--complete", "run", "-c", "").splitlines()]
    text = ""
    for title, station in (("Help on each command", "sim"), ("Help on the commands for HLS", "sim:demo-hls")):
        ask = (program, "run", "--station", station, "-c")
        listing = output(*ask, "help").split("\n\n")[0]
        text += f"\n## {title}\n\n| | |\n|---|---|\n"
        for verb in [verb for verb in verbs if re.search(rf"(?m)^{verb} ", listing)]:
            verbs.remove(verb)
            first, *details = output(*ask, f"help {verb}").replace("|", r"\|").splitlines()
            usage, summary = first.split(": ", 1)
            # A register of the same name may follow.
            own = itertools.takewhile(lambda detail: " bits at 0x" not in detail, details)
            text += f"| `{usage}` | {summary[0].upper()}{summary[1:]}. {' '.join(own)} |\n"
    return text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("page", choices=PAGES)
    parser.add_argument("--program")
    for name in ("--version", "--docdir", "--pkgdatadir"):
        parser.add_argument(name, required=True)
    arguments = parser.parse_args()

    path, summary = PAGES[arguments.page]
    text = (SOURCE / path).read_text(encoding="utf-8").split("\n", 1)[1].lstrip("\n")
    text = re.sub(r"(?m)^@commands$", lambda _: commands(arguments.program), text)
    text = re.sub(r"(?m)^@section (\S+) (.*)", lambda found: section(found[1], found[2]), text)
    text = text.replace("@docdir@", arguments.docdir).replace("@pkgdatadir@", arguments.pkgdatadir)
    if arguments.page == "cunetmon-console.7" and arguments.program:
        text += console_help(arguments.program)
    if not text.startswith("#"):
        text = f"## Description\n\n{text}"
    others = ", ".join(f"`{page[:-2]}`({page[-1]})" for page in PAGES if page != arguments.page)
    text += f"\n## See also\n\n{others}\n\nThe pages whose names end in .md are in `{arguments.docdir}/docs`.\n"

    name, number = arguments.page.split(".")
    changed = int(os.environ.get("SOURCE_DATE_EPOCH") or (SOURCE / path).stat().st_mtime)
    sys.stdout.write(f'.TH {name.upper()} {number} {time.strftime("%Y-%m-%d", time.gmtime(changed))} '
                     f'"cunetmon {arguments.version}"\n.nh\n.ad l\n.SH NAME\n{name} \\- {summary}\n' +
                     roff.convert(text, link))


if __name__ == "__main__":
    main()
