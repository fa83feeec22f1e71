"""An HLS line in a random packet layout, made from the published timing and with none of the product's code."""
import random

from encoder import REFERENCE_START

POLYNOMIALS = {8: [0x07, 0x31, 0x9B], 10: [0x233], 12: [0x80F, 0xF13], 15: [0x4599], 16: [0x1021, 0x8005]}
STARTS = [REFERENCE_START, "01" * 7 + "10" * 3 + "01" * 2, "1110001010011001", "1001" * 4 + "0110" * 2]
SAMPLES = 4  # a pulse, at 12 Mbps
RATE = "48M"


class Layout:
    """`plain` keeps one bit order and sense for every field, which is what `learn` guesses where nothing shows it."""

    def __init__(self, chance, plain):
        width = chance.randint(8, 16)
        self.widths = {"direction": 1, "sa": 6, "command": 4, "dreq": 1, "data": 16, "crc": width}
        self.order = chance.sample(list(self.widths), 6)
        if chance.random() < 0.5:
            self.order.sort(key=lambda name: name == "crc")
        shared = chance.random() < 0.5
        self.mirrored = {name: shared if plain else chance.random() < 0.5 for name in self.widths}
        self.inverted = {name: not plain and chance.random() < 0.5 for name in self.widths}
        self.inverted["dreq"] = False
        self.mirrored["command"], self.inverted["command"] = self.mirrored["sa"], self.inverted["sa"]
        self.swapped = not plain and chance.random() < 0.3
        self.polynomial = chance.choice(POLYNOMIALS.get(width, []) + [chance.randrange(3, 1 << width, 2)])
        self.initial, self.final = (chance.choice([0, (1 << width) - 1, chance.getrandbits(width)]) for _ in "if")
        self.start = chance.choice(STARTS)

    def field(self, name, value):
        width = self.widths[name]
        if name == "data" and self.swapped:
            value = value >> 8 | value % 256 << 8
        bits = f"{value ^ ((1 << width) - 1) * self.inverted[name]:0{width}b}"
        return bits[::-1] if self.mirrored[name] else bits

    def pulses(self, **values):
        fields = {name: self.field(name, value) for name, value in values.items()}
        width, crc = self.widths["crc"], self.initial
        for bit in "".join(fields.get(name, "") for name in self.order):
            crc = (crc << 1) % (1 << width) ^ self.polynomial * (crc >> width - 1 != int(bit))
        fields["crc"] = self.field("crc", crc ^ self.final)
        return self.start + "".join(fields[name] for name in self.order).translate({48: "10", 49: "01"})


class Plant:
    """Satellite `still` keeps one Di and one Do. In the others, the bits of `moving` change."""

    def __init__(self, seed, plain=False, **given):
        chance = random.Random(seed)
        self.layout = Layout(chance, plain)
        self.duplex, self.lf, self.fs = chance.choice(["half", "full"]), chance.randrange(3), chance.randint(3, 12)
        self.still, absent = chance.sample(range(1, self.fs + 1), 2)
        self.absent = absent if chance.random() < 0.5 else None
        self.di, self.do = 0x1F2E, 0xC4A9
        self.counters, self.requests = chance.random() < 0.5, chance.random() < 0.5
        self.moving = 0xFFFF if plain else chance.choice([0xFFFF, 0x00FF, chance.getrandbits(16) | 0x111])
        self.delays = [chance.randrange(3 * SAMPLES) for _ in range(64)]
        self.wires = [(chance.randrange(2), chance.randrange(2)) for _ in range(2)]  # idle level, and swapped
        self.damage = chance.choice([0, 0.02])
        vars(self).update(given)

    def known(self):
        return ["--known", f"{self.still}={self.di:04x}"]

    def capture(self, seed, scans=120):
        """Raw samples, and what `stats` should say of each satellite at their end."""
        chance = random.Random(seed)
        full = self.duplex == "full"
        frame = SAMPLES * ((184 if full else 328) + 144 * self.lf if self.lf else 182 if full else 354)
        lanes = [bytearray([idle]) * frame * (scans * self.fs + 2) for idle, _ in self.wires]
        truth = {sa: {"di": None} for sa in range(1, self.fs + 1)}
        rests = [[chance.getrandbits(16) for _ in "oi"] for _ in range(64)]

        def send(lane, at, spoil, **values):
            pulses = self.layout.pulses(**values)
            if spoil:
                bit = len(pulses) - 2 * chance.randint(1, 30)
                pulses = pulses[:bit] + pulses[bit:bit + 2][::-1] + pulses[bit + 2:]
            levels = b"".join(bytes([int(pulse) ^ self.wires[lane][1]]) * SAMPLES for pulse in pulses)
            lanes[lane][at:at + len(levels)] = levels

        for number in range(scans * self.fs):
            scan, sa = number // self.fs, number % self.fs + 1
            do, di = (rest ^ chance.getrandbits(16) & self.moving for rest in rests[sa])
            do, di = (self.do, self.di) if sa == self.still else (do, di)
            command = scan % 7 if self.counters and sa != self.still else 0
            dreq = int(self.requests and chance.random() < 0.1)
            at = frame // 2 + number * frame
            send(0, at, False, direction=0, sa=sa, command=command, dreq=0, data=do)
            truth[sa]["do"] = f"{do:04x}"
            if sa != self.absent:
                spoil = chance.random() < self.damage
                send(int(full), at + 144 * SAMPLES + self.delays[sa], spoil, direction=1, sa=sa, command=command,
                     dreq=dreq, data=di)
                if not spoil:
                    truth[sa][f"c{command}" if command else "di"] = f"{di:04x}"
                    truth[sa].update({"dreq": bool(dreq)} if self.requests else {})
        both = int.from_bytes(lanes[0], "little") | int.from_bytes(lanes[1], "little") << 1
        return both.to_bytes(len(lanes[0]), "little"), truth
