"""The fuzz targets without libFuzzer: on their seeds, and on each input that once broke one."""
import os
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import PROGRAM, SOURCE

sys.path.append(str(SOURCE / "tests" / "fuzz"))
import seeds  # noqa: E402

REPLAY = Path(PROGRAM).parent / "tests" / "fuzz" / "replay"
FOUND = sorted((SOURCE / "tests" / "fuzz" / "found").glob("*/*"))


def replay(target, paths, folder):
    if not REPLAY.exists():
        pytest.skip("make check builds tests/fuzz/replay")
    done = subprocess.run([REPLAY, *paths], env={**os.environ, "FUZZ_TARGET": target, "TMPDIR": str(folder)},
                          capture_output=True, text=True, errors="replace", timeout=300, check=False)
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    assert done.stdout.splitlines() == list(map(str, paths))


@pytest.fixture(scope="module", name="inputs")
def inputs_fixture():
    return seeds.make(PROGRAM)


@pytest.mark.parametrize("target", seeds.TARGETS)
def test_seeds(inputs, target, tmp_path):
    paths = [tmp_path / str(number) for number in range(len(inputs[target]))]
    assert paths
    for path, data in zip(paths, inputs[target]):
        path.write_bytes(data)
    replay(target, paths, tmp_path)
    assert sorted(tmp_path.iterdir()) == sorted(paths)


@pytest.mark.parametrize("path", FOUND, ids=[f"{path.parent.name}/{path.name}" for path in FOUND])
def test_found(path, tmp_path):
    replay(path.parent.name, [path], tmp_path)
