"""--bus raw on captures of other Manchester signals."""
from conftest import SOURCE

FILES = SOURCE / "tests" / "files"


def test_a_header_may_break_the_code(cunetmon):
    bursts = cunetmon.events("--bus", "raw", FILES / "raw-long-leader.sr")
    assert len(bursts) == 12 and all(burst["violation"] and len(burst["bits"]) == 10 + 16 for burst in bursts)
    # The file's payloads rise in even steps.
    payloads = [int(burst["bits"][-16:], 2) for burst in bursts]
    assert len({(after - before) % 0x10000 for before, after in zip(payloads, payloads[1:])}) == 1


def test_the_first_bursts_have_the_polarity_of_the_rest(cunetmon):
    cut, *bursts = cunetmon.events("--bus", "raw", FILES / "raw-first-bursts-inverted.sr")
    assert cut["cut"] and [burst["bits"] for burst in bursts[:5]] == ["111111111"] * 4 + ["111111110"]
    assert [burst["t"] for burst in bursts] == sorted(burst["t"] for burst in bursts)
