"""A scenario that a release accepted keeps its samples, bit for bit."""
import hashlib

import pytest
from conftest import SOURCE

DAMAGE = "".join(f"[{kind}]\nprobability = 3%\n" for kind in ("glitch", "flip", "truncate", "noise"))
LINE = "[line]\nrate = 50M\njitter = 20ns\nduty = -30ns\ndelay = 100ns\nppm = 70\nidle = high\npolarity = inverted\n"
TEXTS = {
    "cunet-faults": "[network]\nfs = 7\n[station 0-4]\nvalues = random\n[jammer]\nstation = 6\n"
                    "[duplicate]\nstation = 2\nfrom = 20ms\n[absent]\nstation = 0\nfrom = 5ms\nuntil = 9ms\n",
    "hls-half": "[satellite 1-5]\nvalues = random\n[duplicate]\nsatellite = 2\n",
    "hls-full": "[network]\nduplex = full\n[satellite 1-5]\nvalues = random\n[duplicate]\nsatellite = 2\n",
}
DIGESTS = {
    "captures/cable-break.ini": "13290bbb66d111df",
    "captures/demo-hls.ini": "e699be4873517ad4",
    "captures/demo.ini": "c8f07809dcd98a43",
    "captures/full-bus.ini": "a9d45ef20b105cb4",
    "captures/healthy.ini": "49dce3af5c812d8b",
    "captures/resize.ini": "677865c21a74a5c1",
    "captures/weak-transmitter.ini": "e0df7f3c1210dc8c",
    "tests/stored/scenario-1.ini": "f50dd35bcbaee58a",
    "cunet-faults": "a587d35f8f31e895",
    "hls-half": "272edea8b5da38bd",
    "hls-full": "997678bc37dd418d",
}


@pytest.mark.parametrize("name", DIGESTS)
def test_the_samples_are_those_of_the_first_release(cunetmon, tmp_path, name):
    path = SOURCE / name
    if name in TEXTS:
        path = tmp_path / "site.ini"
        path.write_text(TEXTS[name] + LINE + DAMAGE)
    samples = cunetmon("sim", path, "--duration", "50ms", "-o", "-", binary=True).stdout
    assert hashlib.sha256(samples).hexdigest()[:16] == DIGESTS[name]
