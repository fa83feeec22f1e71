"""The NEON path, under qemu-user, gives the bursts that this processor's paths give."""
import shutil
import subprocess

import pytest
from conftest import SOURCE
from test_threads import NOISY

FILES = [SOURCE / "tests" / "cli" / "path_digest.c",
         *(SOURCE / "decoders" / "line" / f"{name}.c"
           for name in ("burst clocked config decoder filter group_packets group_whole idle packed packed_avx2 "
                        "packed_avx512 plain preview resolve samples widths").split())]


def test_every_path_gives_the_same_bursts(cunetmon, tmp_path):
    if not (shutil.which("aarch64-linux-gnu-gcc") and shutil.which("qemu-aarch64")):
        pytest.skip("gcc-aarch64-linux-gnu or qemu-user is not installed")
    for compiler in ("gcc", "aarch64-linux-gnu-gcc"):
        subprocess.run([compiler, "-std=c11", "-O2", "-fno-delete-null-pointer-checks", "-static", "-I", SOURCE,
                        *FILES, "-lm", "-o", tmp_path / compiler],
                       check=True)
    (tmp_path / "noisy.ini").write_text(NOISY)
    for rate in ("25000000", "48000000", "100000000"):
        samples = cunetmon("sim", tmp_path / "noisy.ini", "--rate", rate, "--duration", "60ms", "-o", "-",
                           binary=True).stdout
        lines = [line.split()
                 for command in ([tmp_path / "gcc"], ["qemu-aarch64", tmp_path / "aarch64-linux-gnu-gcc"])
                 for line in subprocess.run([*command, rate], input=samples, capture_output=True,
                                            check=True).stdout.decode().splitlines()]
        assert "neon" in [line[0] for line in lines] and int(lines[0][1]) > 1500
        assert len({tuple(line[1:]) for line in lines}) == 1, lines
