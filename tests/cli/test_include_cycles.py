"""The linter that keeps the source's folders out of circles."""
import subprocess
import sys

import pytest
from conftest import SOURCE


def lint(top, includes):
    for file, names in includes.items():
        (top / file).parent.mkdir(parents=True, exist_ok=True)
        (top / file).write_text("".join(f'#include "{name}"\n' for name in names))
    done = subprocess.run([sys.executable, SOURCE / "tests" / "include_cycles.py", top], capture_output=True,
                          text=True, check=False)
    return done.returncode, done.stderr


def test_includes_that_run_one_way_pass(tmp_path):
    assert lint(tmp_path, {"ui/cli/a.c": ["src/b/b.h", "src/c/c.h", "config.h"], "src/b/b.h": ["src/c/c.h"],
                           "src/c/c.h": ["src/c/own.h", "decoders/d/d.h"]}) == (0, "")


@pytest.mark.parametrize("includes, words", [
    ({"src/a/a.c": ["src/b/b.h"], "src/b/b.c": ["src/a/a.h"]}, "src/b/b.c includes src/a/a.h"),
    ({"src/a/a.h": ["src/b/b.h"], "src/b/b.h": ["src/b/c/c.h"], "src/b/c/c.h": ["src/a/a.h"]}, "a circle"),
    ({"src/a/a.h": ["../b/b.h"], "src/b/b.h": ["src/a/a.h"]}, "src/a/a.h includes src/b/b.h"),
    ({"decoders/d/d.c": ["src/a/a.h"]}, "on a higher floor"),
    ({}, "Usage"),
], ids=["two folders", "three", "a relative path", "upward", "no source"])
def test_it_fails_and_names_the_cause(tmp_path, includes, words):
    status, message = lint(tmp_path, includes)
    assert status == 1 and words in message


def test_every_separate_circle_is_named(tmp_path):
    pairs = {f"src/{a}/x.h": [f"src/{b}/x.h"] for a, b in ("ab", "ba", "cd", "dc")}
    assert lint(tmp_path, pairs)[1].count("a circle") == 2
