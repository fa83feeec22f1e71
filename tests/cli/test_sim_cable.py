"""The simulator's cable, receivers and packet shapes, read from its samples with no decoder.

The line runs at 10 Mbps and 100 MS/s, so a pulse is 10 samples and a sample 10 ns.
"""
import binascii
import re
import statistics

import pytest
from conftest import SOURCE

PULSE = 10
FRAME = 310 * PULSE  # at FS 3
PACKET = 260 * PULSE
FIRST = 18 * PULSE  # the first packet's start
CYCLES = 40
STARTS = [FIRST + (6 * cycle + sa) * FRAME for cycle in range(CYCLES) for sa in range(4)]
START_PATTERN = "".join(level * PULSE for level in "10011001100110011001100110010110")
RECEIVERS = ["unbiased", "fail-safe", "noisy"]


@pytest.fixture(name="simulate")
def simulate_fixture(cunetmon, tmp_path):
    def simulate(text):
        """A string of 0 and 1 for each channel."""
        (tmp_path / "site.ini").write_text(text)
        samples = cunetmon("sim", tmp_path / "site.ini", "-o", "-", binary=True).stdout
        return [samples.translate(bytes(48 + (value >> bit & 1) for value in range(256))).decode() for bit in (0, 1)]
    return simulate


@pytest.fixture(name="cunet")
def cunet_fixture(simulate):
    def cunet(line="", network="", more=""):
        return simulate(f"length = {CYCLES} cycles\n[network]\nbaud = 10M\nfs = 3\n{network}\n"
                        f"[line]\nrate = 100M\n{line}\n[station 0-3]\nvalues = random\n{more}\n")[0]
    return cunet


def runs(wave):
    return [len(run) for run in re.findall("0+|1+", wave)]


def starts(wave):
    """Of each packet in the reference layouts. The first pulse may merge with what precedes it."""
    found = re.finditer("".join(f"{run[0]}{{{len(run) - 1},{len(run) + 1}}}"
                                for run in re.findall("0+|1+", START_PATTERN)[1:-1]), wave)
    return [wave.index("0", match.start()) - PULSE for match in found]


def packets(wave):
    """As pulses, on a line that is low and silent between them."""
    return [match[0][PULSE // 2::PULSE] for match in re.finditer("1(?:0{1,170}1|1)*", wave)]


def tails(wave):
    return [wave[start + PACKET:start + PACKET + 200] for start in STARTS]


def public_frames(wave):
    return [wave[start + FRAME:start + 3 * FRAME - 20 * PULSE] for start in STARTS[3::4]]


@pytest.mark.parametrize("polarity", ["normal", "inverted"])
@pytest.mark.parametrize("keys", [*(f"receiver = {name}" for name in RECEIVERS), "idle = last", "idle = random",
                                  "toggle = 100ns", "receiver = noisy\ntail = 6us"])
def test_a_receiver_leaves_every_packet_as_it_was_sent(cunet, keys, polarity):
    ideal, real = cunet(f"polarity = {polarity}"), cunet(f"polarity = {polarity}\n{keys}")
    assert ideal != real and len(ideal) == len(real)
    assert all(real[start:start + PACKET] == ideal[start:start + PACKET] for start in STARTS)


@pytest.mark.parametrize("receiver", RECEIVERS)
def test_tails_ring_near_the_bit_rate_and_depend_on_the_data(cunet, receiver):
    found = tails(cunet(f"receiver = {receiver}"))
    assert 3 < statistics.mean(len(runs(tail)) for tail in found) < 30
    assert 100 < statistics.median(200 - runs(tail)[-1] for tail in found) <= 200
    assert all(len(set(found[sa::4])) > CYCLES // 2 for sa in range(4))
    assert any(re.search("0{7,13}1{7,13}0{7,13}1{7,13}", tail) for tail in found)


def test_a_sender_with_the_same_data_has_the_same_tail(cunet):
    found = tails(cunet("receiver = unbiased", more="[station 0-3]\nvalues = fixed"))
    assert [len(set(found[sa::4])) for sa in range(4)] == [1] * 4 and len(set(found)) == 4


@pytest.mark.parametrize("keys, levels", [
    ("receiver = fail-safe", "1"), ("receiver = fail-safe\nidle = low", "0"), ("receiver = unbiased", "01"),
    ("receiver = noisy\nspikes = 0", "0"), ("idle = random", "01")])
def test_where_the_line_rests(cunet, keys, levels):
    rests = [set(frames) for frames in public_frames(cunet(keys))]
    assert all(len(rest) == 1 for rest in rests) and set().union(*rests) == set(levels)


def test_an_idle_line_can_keep_the_last_level(cunet):
    wave = cunet("idle = last")
    assert all(len(set(wave[start + PACKET - 1:start + FRAME])) == 1 for start in STARTS)


@pytest.mark.parametrize("keys, edges_per_us, high", [("receiver = noisy", 2 / 15, 0.008), ("toggle = 250ns", 4, 0.5)])
def test_the_rate_of_idle_noise(cunet, keys, edges_per_us, high):
    idle = "".join(public_frames(cunet(keys)))
    assert len(runs(idle)) / len(idle) * 100 == pytest.approx(edges_per_us, rel=0.2)
    assert idle.count("1") / len(idle) == pytest.approx(high, rel=0.3)


def test_a_driver_comes_on_early(cunet):
    wave = cunet("idle = high\nlead = 200ns", more="[station 2]\nlead = 350ns")
    assert [runs(wave[:start])[-1] for start in starts(wave)[:8]] == [20, 20, 55, 20] * 2
    wave = cunet("lead = 200ns\nlead-level = high")
    assert {runs(wave[:start + PULSE])[-1] for start in starts(wave)[:8]} == {30}


PLACES = "[station 1]\nposition = 10m\n[station 2]\nposition = 50\n[station 3]\nposition = 100 m\n"


def lateness(wave, cycle=0, frame=FRAME, first=0):
    """In samples, against the first station's packet."""
    found = [start - first * frame for start in starts(wave) if start >= 6 * cycle * frame][:4 - first]
    return [start - index * frame - found[0] for index, start in enumerate(found)]


@pytest.mark.parametrize("tap, more, late", [
    (0, "", [0, 14, 70, 140]),
    (50, "", [0, 0, 0, 70]),
    (100, "", [0, 0, 0, 0]),
    (0, "[station 0]\nposition = 50m", [0, 0, 0, 70]),
    (10, "[station 0]\nposition = 100m\n[station 3]\nposition = 0", [0, 0, 0, 14]),
])
def test_a_packet_is_late_by_the_clock_rule(cunet, tap, more, late):
    assert lateness(cunet(f"tap = {tap}m", "clock-error = 0", PLACES + more)) == pytest.approx(late, abs=1)


def test_clocks_have_a_fixed_error_of_up_to_two_pulses(cunet):
    wave = cunet("tap = 100m", more=PLACES)
    assert lateness(wave) == pytest.approx(lateness(wave, CYCLES - 1), abs=1)
    assert 2 < max(map(abs, lateness(wave))) <= 2 * PULSE


def test_the_next_address_takes_over_the_clock(cunet):
    wave = cunet(network="clock-error = 0", more=PLACES + "[station 1]\nposition = 50m\n"
                 "[absent]\nstation = 0\nfrom = cycle 10")
    assert lateness(wave, 20, first=1) == pytest.approx([0, 0, 70], abs=1)
    assert {(start - FIRST) % (6 * FRAME) for start in starts(wave)} >= {FRAME + 70}
    assert not any((start - FIRST) % (6 * FRAME) == FRAME for start in starts(wave))


@pytest.mark.parametrize("keys, hub", [("", 48 * PULSE), ("hub-delay = 1us", 100)])
def test_a_hub_is_passed_twice(cunet, keys, hub):
    wave = cunet(network=f"long-frame = yes\nclock-error = 0\n{keys}",
                 more="[station 1]\nhubs = 1\n[station 3]\nhubs = 2")
    assert lateness(wave, frame=520 * PULSE) == pytest.approx([0, 2 * hub, 0, 4 * hub], abs=1)


def test_a_stop_pattern_follows_each_packet(cunet):
    plain, stopped = cunet(), cunet(network="stop = 0 1111_1111_1111_1111")
    assert {stopped[start + PACKET:start + FRAME][::PULSE] for start in STARTS} == {"0" + "1" * 16 + "0" * 33}
    assert all(stopped[start:start + PACKET] == plain[start:start + PACKET] for start in STARTS)


def test_a_glitch_is_in_the_packet_and_not_beside_it(cunet):
    keys = "lead = 1us\nreceiver = unbiased", "stop = 1010101010101010"
    clean, spoilt = cunet(*keys), cunet(*keys, "[glitch]\nwhere = tap")
    assert all(clean[start:start + PACKET] != spoilt[start:start + PACKET] for start in starts(clean))
    assert all(clean[start + PACKET:start + FRAME] == spoilt[start + PACKET:start + FRAME] for start in starts(clean))


def test_packets_of_other_lengths_have_a_crc_that_fits(cunet, tmp_path):
    """With 4 status bits, this layout's fields are whole bytes."""
    (tmp_path / "bytes.layout").write_text("[layout]\nstart = 1010\n[fields]\nsa = 6\nunknown = 6\nstatus = fs+1\n"
                                           "data = 64\ncrc = 16\n[crc]\npolynomial = 0x1021\ninitial = 0xFFFF\n")
    wave = cunet(network="layout = bytes.layout\nstop = 11\npublic-bytes = 12",
                 more="[station 1]\ndata-bytes = 4\n[mail]\nstation = 0\nto = 2\nbytes = 8")
    bodies = [packet[5:-2:2] for packet in packets(wave)]
    assert [len(bits) // 8 - 4 for bits in bodies[:5]] == [8, 4, 8, 8, 12]
    assert {binascii.crc_hqx(int(bits, 2).to_bytes(len(bits) // 8, "big"), 0xFFFF) for bits in bodies} == {0}


def test_the_idle_level_and_the_rate_change(cunet):
    wave = cunet(more="[change]\nat = cycle 10\nidle = high\n[change]\nat = cycle 20\nbaud = 5M")
    assert [set(frames) for frames in public_frames(wave)[:20]] == [{"0"}] * 10 + [{"1"}] * 10
    assert starts(wave) == STARTS[:80]
    assert starts(wave[120 * FRAME + 16 * PULSE::2]) == [start - 16 * PULSE for start in STARTS[:80]]


@pytest.fixture(name="hls")
def hls_fixture(simulate):
    def hls(network, line="", more=""):
        return simulate(f"length = 20 scans\n[network]\nbaud = 10M\n{network}\n[line]\nrate = 100M\n{line}\n"
                        f"[satellite 1-3]\nvalues = random\n{more}\n")
    return hls


@pytest.mark.parametrize("duplex, channel", [("half", 0), ("full", 0), ("full", 1)])
@pytest.mark.parametrize("receiver", RECEIVERS)
def test_each_pair_of_an_hls_has_a_receiver(hls, duplex, channel, receiver):
    ideal, real = (hls(f"duplex = {duplex}", keys)[channel] for keys in ("", f"receiver = {receiver}"))
    found = starts(ideal)
    assert len(found) == (120 if duplex == "half" else 60)
    assert all(real[start:start + 112 * PULSE] == ideal[start:start + 112 * PULSE] for start in found)
    assert sum(len(runs(real[start + 112 * PULSE:start + 132 * PULSE])) > 1 for start in found) > len(found) / 2


@pytest.mark.parametrize("tap, late", [(0, [0, 70, 140 + 960]), (50, [0, 0, 70 + 960])])
def test_a_response_is_late_by_the_way_there_and_back(hls, tap, late):
    places = "[satellite 2]\nposition = 50\n[satellite 3]\nposition = 100\nhubs = 1"
    found = starts(hls("lf = 1", f"tap = {tap}", places)[0])
    assert [response - command - 144 * PULSE
            for command, response in zip(found[:6:2], found[1::2])] == pytest.approx(late, abs=1)


def test_an_hls_changes_its_rate_between_scans(hls):
    wave = hls("duplex = half", more="[change]\nat = scan 10\nbaud = 5M")[0]
    assert len(starts(wave)) == len(starts(wave[::2])) == 60


@pytest.mark.parametrize("text, line, words", [
    ("[station 0]\nposition = -3", 2, "not a distance"),
    ("[station 0]\nposition = 3ft", 2, "not a distance"),
    ("[station 0]\n[station 1]\nposition = 900m", 2, "next frame"),
    ("[station 0]\nhubs = 1", 1, "long-frame"),
    ("[network]\nlong-frame = yes\n[station 0]\nhubs = 3", 3, "allows 2"),
    ("[satellite 1]\nhubs = 2", 1, "lf = 2"),
    ("[network]\nstop = 012\n[station 0]", 2, "0 or 1"),
    ("[network]\npublic-bytes = 32\n[station 0]", 1, "public-bytes"),
    ("[network]\nclock-error = 50d\n[station 0]", 1, "under a frame"),
    ("[station 0]\ndata-bytes = 20", 1, "data-bytes"),
    ("[station 0]\nlead = 2us", 1, "16 pulses"),
    ("[line]\nreceiver = loud\n[station 0]", 2, "fail-safe"),
    ("[line]\nspikes = 1us\ntoggle = 1us\n[station 0]", 1, "keep one"),
    ("[station 0]\n[change]\nat = 1ms", 2, "'idle' or 'baud'"),
    ("[station 0]\n[change]\nidle = high", 2, "'at = ...'"),
    ("[station 0]\n[change]\nat = 1ms\nbaud = 60M", 2, "a sample a pulse"),
])
def test_a_bad_cable_names_line_and_cause(cunetmon, tmp_path, text, line, words):
    (tmp_path / "site.ini").write_text(text + "\n")
    message = cunetmon.refusal("sim", tmp_path / "site.ini", "-o", "-")
    assert f"site.ini:{line}: " in message and words in message


@pytest.mark.parametrize("bus", ["cunet", "hls"])
def test_the_other_layouts_carry_the_demos(cunetmon, tmp_path, bus):
    options = "--bus", bus, "--layout", SOURCE / "data" / "examples" / f"other-{bus}.layout"
    cunetmon("sim", "demo", "--duration", "20ms", "-o", tmp_path / "demo.sr", *options)
    summary = cunetmon.stats(tmp_path / "demo.sr", *options)
    assert summary["layout"] == f"other-{bus}" and summary["packets"]["good"] > 400
