"""A CUnet line as an analyser sees it, made from the published timing and with none of the product's code."""
import math
import random
from dataclasses import dataclass

REFERENCE_START = "10011001100110011001100110010110"


def crc16(bits):
    value = 0xFFFF
    for bit in bits:
        value = (value << 1 & 0xFFFF) ^ (0x8005 if (value >> 15) != (bit == "1") else 0)
    return f"{value:016b}"


@dataclass
class Line:
    """Times are in ns. Packets are in the reference layout, but for `start`."""

    samples_per_pulse: float = 2
    baud: int = 12_000_000
    fs: int = 7
    packets: int = 1000
    idle: int = 0
    inverted: bool = False
    ppm: float = 0
    jitter: float = 5
    duty: float = 0
    delay: float = 0  # the most by which a station is late
    phase: float = 0  # in samples
    start: str = REFERENCE_START
    seed: int = 1

    def __post_init__(self):
        self.random = random.Random(self.seed)
        self.rate = round(self.samples_per_pulse * self.baud)
        self.pulse = 1e9 / self.baud / (1 + self.ppm / 1e6)
        self.frame = (151 + self.fs + 1) * 2 * self.pulse

    def pulses(self, sa):
        data = self.random.choice([0, 2**64 - 1, *(self.random.getrandbits(64) for _ in range(4))])
        bits = f"0000{sa:06b}{0:020b}{data:064b}" + "1" * (self.fs + 1)
        return self.start + (bits + crc16(bits)).translate({48: "10", 49: "01"})

    def bursts(self, spoil=lambda number, pulses: pulses):
        """Each packet's edges."""
        delays = [self.random.uniform(0, self.delay) for _ in range(64)]
        for number in range(self.packets):
            cycle, sa = divmod(number, self.fs + 1)
            begin = (cycle * (self.fs + 3) + sa + 1) * self.frame + delays[sa] + self.phase * 1e9 / self.rate
            rest = level = str(self.idle ^ self.inverted)
            edges = []
            for index, pulse in enumerate(spoil(number, self.pulses(sa)) + rest):
                if pulse != level:
                    level = pulse
                    skew = -self.duty / 2 if (len(edges) + self.idle) % 2 == 0 else self.duty / 2
                    edges.append(begin + index * self.pulse + skew + (2 * self.random.random() - 1) * self.jitter)
            yield edges

    def samples(self, edges):
        """Raw samples, with the line on D0."""
        out = bytearray()
        levels = [bytes([self.idle]), bytes([1 - self.idle])]
        for index, time in enumerate(edges):
            out += levels[index % 2] * (math.ceil(time * self.rate / 1e9) - len(out))
        return bytes(out + levels[0] * round(self.frame * self.rate / 1e9 / 4))

    def capture(self, **options):
        return self.samples(edge for burst in self.bursts(**options) for edge in burst)

    def ring(self, edges, longest):
        """After half of the edges the level falls back once or twice, and has settled within `longest`."""
        for edge in edges:
            yield edge
            bounces = 2 * self.random.choice([0, 0, 1, 2])
            yield from sorted(edge + self.random.uniform(1, longest) for _ in range(bounces))

    def chatter(self, bursts, mean_gap, widest, clearance):
        """Adds spikes to the idle line, from a sample to `widest` wide. All three are in pulses."""
        sample = 1e9 / self.rate
        time = 0
        for burst in bursts:
            spikes = []
            end = burst[0] - clearance * self.pulse
            while True:  # backwards, so that one spike stands right before the packet
                width = self.random.uniform(sample, max(sample, widest * self.pulse))
                if end - width < time + width + sample:
                    break
                spikes += [end, end - width]
                end -= width + sample + self.random.expovariate(1 / mean_gap) * self.pulse
            if time and spikes:
                spikes += [time + sample, time]
            yield from reversed(spikes)
            yield from burst
            time = burst[-1] + clearance * self.pulse
