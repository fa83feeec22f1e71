"""The frame grid: it is found again after a stop, and neither noise nor another signal gives one a station."""
import random

import pytest
from conftest import SOURCE

CASES = SOURCE / "tests" / "cases"


def addresses(stats):
    return [station["sa"] for station in stats["stations"]]


def test_a_power_cycle_with_no_layout(cunetmon):
    stats = cunetmon.stats(f"sim:{CASES}/power-cycle.ini", "--duration", "1s", "--members", "0-7", "--layout", "none")
    assert (addresses(stats), stats["gaps"], stats["lcare"], stats["missing"]) == (list(range(8)), 0, 0, [])
    assert all(station["good"] >= 0.9 / 2.365e-3 - 20 for station in stats["stations"])
    assert len(stats["findings"]) == 1


def test_a_power_cycle_with_a_weak_station(cunetmon):
    stats = cunetmon.stats(f"sim:{CASES}/power-cycle-weak.ini", "--duration", "1s")
    assert (addresses(stats), stats["gaps"], stats["mcare"]) == ([*range(3, 10), 20], 0, 0)


@pytest.mark.parametrize("options", [[], ["--members", "0-11"]])
def test_noise_that_stops_the_chips(cunetmon, options):
    stats = cunetmon.stats(f"sim:{CASES}/long-burst.ini", "--duration", "1.5s", *options)
    assert (addresses(stats), stats["gaps"], stats["fs"]) == (list(range(12)), 0, 63)
    assert all(station["member"] for station in stats["stations"]) and len(stats["findings"]) == 2


@pytest.mark.parametrize("case", ["machine", "machine-restarts"])
def test_mail_is_no_station(cunetmon, case):
    stats = cunetmon.stats(f"sim:{CASES}/{case}.ini", "--duration", "1s")
    assert (len(stats["stations"]), stats["lcare"], stats["gaps"]) == (12, 0, 0)
    assert sum(stats["public_packets"]) >= 20 and len(stats["findings"]) == (case != "machine")


def test_the_guess_follows_the_addresses_in_the_packets(cunetmon):
    stats = cunetmon.stats(f"sim:{CASES}/machine.ini", "--duration", "100ms", "--layout", "none")
    assert (addresses(stats), stats["numbering"]) == (list(range(1, 13)), "guess")


@pytest.mark.parametrize("seed", range(20))
def test_mail_is_no_station_where_no_address_can_be_found(cunetmon, tmp_path, seed):
    chance = random.Random(seed)
    (tmp_path / "site.layout").write_text("[layout]\nstart = 01010101 01010101 01011010\n[fields]\ndata = 64\n"
                                          "status = fs+1\ncrc = 16\n[crc]\npolynomial = 0x1021\n")
    fs = chance.randint(8, 20)
    stations = sorted(chance.sample(range(fs + 1), chance.randint(4, fs - 2)))
    sender, receiver = chance.sample(stations, 2)
    (tmp_path / "site.ini").write_text(
        f"length = 250 cycles\n[network]\nfs = {fs}\nlayout = site.layout\n"
        + "".join(f"[station {sa}]\nvalues = random\n" for sa in stations)
        + f"[mail]\nstation = {sender}\nto = {receiver}\nbytes = {chance.randint(1, 256)}\n"
        + f"at = cycle {chance.choice([0, 30])}\nevery = 70 cycles\n")
    stats = cunetmon.stats(f"sim:{tmp_path}/site.ini")
    assert (len(stats["stations"]), stats["lcare"], stats["gaps"], stats["findings"]) == (len(stations), 0, 0, [])
    assert sum(stats["public_packets"]) > 0


@pytest.mark.parametrize("fault", ["noise", "truncate"])
def test_damaged_packets_alone_make_a_station(cunetmon, tmp_path, fault):
    (tmp_path / "site.ini").write_text(f"length = 60 cycles\n[network]\nfs = 7\n[station 0-3,6]\nvalues = random\n"
                                       f"[{fault}]\nstation = 6\nwhere = tap\n")
    stats = cunetmon.stats(f"sim:{tmp_path}/site.ini", "--layout", "none")
    assert addresses(stats) == [0, 1, 2, 3, 6] and stats["stations"][-1]["good"] == 0


def noise(chance, length):
    """Stretches of random edges, of Manchester code and of silence, at 4 samples a pulse."""
    out = bytearray()
    longest = chance.choice([50, 400, 3000])
    while len(out) < length:
        kind, end = chance.randrange(3), len(out) + chance.randint(20, longest)
        while len(out) < end:
            if kind == 0:
                out += bytes([chance.getrandbits(1)]) * chance.randint(1, 12)
            else:
                out += chance.choice([b"\0\0\0\0\1\1\1\1", b"\1\1\1\1\0\0\0\0"]) if kind == 1 else bytes(40)
    return out[:length]


@pytest.mark.parametrize("layout", ["reference", "none"])
@pytest.mark.parametrize("seed", range(10))
def test_noise_makes_no_station(cunetmon, tmp_path, layout, seed):
    """The noise takes the whole line, or on odd seeds only the frames that nobody uses."""
    chance = random.Random(seed)
    fs = chance.randint(8, 16)
    stations = sorted(chance.sample(range(fs - 3), chance.randint(2, 5)))
    scenario = tmp_path / "site.ini"
    scenario.write_text(f"length = 120 cycles\n[network]\nfs = {fs}\n[line]\njitter = 4ns\n"
                        + "".join(f"[station {sa}]\nvalues = random\n" for sa in stations))
    samples = bytearray(cunetmon("sim", scenario, "-o", "-", binary=True).stdout)
    frame = (152 + fs) * 8
    cycle = frame * (fs + 3)
    top = samples.index(1) - stations[0] * frame
    cycles = chance.randint(3, 60)
    spans = [(top + 20 * cycle + chance.randrange(cycle), cycles * cycle)]
    if seed % 2:
        spans = [(top + (20 + n) * cycle + (fs - 3) * frame + chance.randrange(frame), 3 * frame)
                 for n in range(cycles)]
    for at, length in spans:
        samples[at:at + length] = noise(chance, length)
    stats = cunetmon.stats("-", "--rate", "48M", "--layout", layout, "--members", ",".join(map(str, stations)),
                           stdin=bytes(samples))
    assert (addresses(stats), stats["gaps"], stats["fs"], stats["missing"]) == (stations, 0, fs, [])
    assert all(station["good"] >= 120 - cycles - 20 for station in stats["stations"])


def samples_of(runs):
    """Levels in turn, from low. Each run is in samples, and may have a fraction."""
    out, end = bytearray(), 0
    for index, run in enumerate(runs):
        end += run
        out += bytes([index % 2]) * (round(end) - len(out))
    return bytes(out)


def biphase_talk(chance, pulse):
    """Requests and replies in biphase mark code after a preamble, as USB PD has them."""
    runs = [1000]
    pace = chance.choice([None, chance.uniform(3000, 9000)])
    sizes = chance.sample([85, 125, 165, 245], chance.randint(1, 3))
    for _ in range(40):
        start = sum(runs)
        for size in (chance.choice(sizes), 85):
            for bit in [0, 1] * 32 + [chance.getrandbits(1) for _ in range(size)]:
                runs += [pulse, pulse] if bit else [2 * pulse]
            runs += [pulse] * (len(runs) % 2 == 1) + [chance.uniform(40, 60) * pulse]
        runs[-1] += (pace + chance.uniform(0, 60) if pace else chance.uniform(600, 9000)) * pulse - (
            sum(runs) - start if pace else 0)
    return runs


def spi_clock(chance, pulse):
    """Transfers of one length from a timer, or from a loop with other work to do. A short rest after each byte
    makes the clock valid Manchester code."""
    count, pause = chance.choice([5, 9, 10, 12, 16, 18, 20, 32]), chance.uniform(20, 3000)
    transfer = ([pulse] * 15 + [2 * pulse] if count % 2 else [pulse] * 14 + [2 * pulse] * 2) * count
    unrest = chance.choice([0, 0, 3, 200])
    runs = [1000]
    for _ in range(100):
        runs += transfer[:-1] + [(pause + chance.uniform(0, unrest)) * pulse]
    return runs


def test_requests_and_replies_at_uneven_times_are_not_cunet(cunetmon):
    assert "no CUnet" in cunetmon.refusal("stats", SOURCE / "tests" / "files" / "not-cunet-biphase.sr", status=1)


@pytest.mark.parametrize("signal", [biphase_talk, spi_clock])
@pytest.mark.parametrize("seed", range(40))
def test_another_signal_is_not_cunet(cunetmon, signal, seed):
    chance = random.Random(seed)
    baud, pulse = chance.choice([600_000, 2_000_000, 6_000_000, 12_000_000]), chance.choice([4, 5, 6.67])
    done = cunetmon("stats", "-", "--rate", round(baud * pulse), stdin=samples_of(signal(chance, pulse)), status=1)
    assert "no CUnet" in done.stderr or "no traffic was found" in done.stderr
