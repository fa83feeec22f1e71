"""Seeded healthy sites for the simulator, each with its own cable, receiver, layout and packet shapes."""
import random
from dataclasses import dataclass, field
from pathlib import Path

CABLE_METRES = {12_000_000: 100, 6_000_000: 200, 3_000_000: 300}  # the longest that the manuals advise
SAMPLES_PER_PULSE = (2, 25 / 12, 2.5, 10 / 3, 4, 50 / 12, 5, 8, 100 / 12, 16)
LONGEST_RUN = 16  # of pulses at one level, in a start or stop pattern
# What the simulator takes from a frame, in pulses: the way there and back, the clocks' error, and its own margin.
CABLE_PULSES = 34
HUB_PULSES = 96

CUNET_FIELDS = {"kind": 3, "sa": 6, "type": 3, "op": 2, "arg": 6, "seq": 5, "reply0": 2, "reply1": 2, "data": 64}
CUNET_CODES = {"kind": ("data", "call", "break", "mail-req", "mail-block", "mail-eot"),
               "type": ("mem", "mem-long", "io", "io-long", "owned"),
               "op": ("none", "ping", "resize"), "reply": ("none", "ack", "nak")}
HLS_FIELDS = {"direction": 1, "sa": 6, "command": 4, "dreq": 1, "data": 16}


def section(title: str, **keys: object) -> str:
    """A key's underscores are hyphens, and one that is None is left out."""
    return f"[{title}]\n" + "".join(f"{key.rstrip('_').replace('_', '-')} = {value}\n"
                                    for key, value in keys.items() if value is not None)


def code_violation(dice: random.Random, longest: int) -> str:
    """A run of three or more at one level, between pulses at the other. Its length is even."""
    run = dice.randint(3, min(longest - 2, LONGEST_RUN))
    level, other = dice.sample("01", 2)
    return other + level * run + other * (1 + run % 2)


def start_pattern(dice: random.Random) -> str:
    preamble = (dice.choice(["01", "10", "1001", "0110"]) * 12)[:dice.choice([12, 16, 20])]
    if dice.random() < 0.6:
        return preamble + dice.choice(["01011010", "10100101", "10010110", "01101001"])
    return preamble[:12] + code_violation(dice, 18) + "10"


@dataclass
class Site:
    """A CUnet. `odd_lengths` allows packets that its layout does not describe, and `shapes` those of format 2."""

    dice: random.Random
    cycles: int
    odd_lengths: bool = False
    samples_per_pulse: tuple[float, ...] = SAMPLES_PER_PULSE
    shapes: bool = False
    fs: int = 0
    baud: int = 0
    rate_hz: int = 0
    hubs: int = 0
    chips: dict[int, int] = field(default_factory=dict)  # the blocks that each owns
    spare_pulses: int = 0  # of a frame
    text: str = ""
    layout: str = ""

    def build(self, seed: int) -> None:
        dice = self.dice
        self.fs, self.baud = dice.choice([5, 7, 11, 15, 23, 31, 62]), dice.choice([12, 12, 6, 3]) * 1_000_000
        self.hubs = dice.choice([0, 0, 0, 1, 2])
        self.choose_chips()
        self.make_layout("cunet", {**CUNET_FIELDS, "status": 64}, CUNET_CODES, 16, [0x1021, 0x8005, 0x3D65, 0x8BB7])
        self.spare_pulses += (640 if self.hubs else 430) - CABLE_PULSES - HUB_PULSES * self.hubs
        self.text = f"seed = {seed}\nlength = {self.cycles} cycles\n"
        self.add("network", fs=self.fs, baud=self.baud, long_frame="yes" if self.hubs else None, layout="site.layout",
                 stop=self.stop_pattern(), public_bytes=self.public_bytes())
        self.add_line()
        io_bytes = 4 if self.odd_lengths and dice.random() < 0.5 else None
        for index, (sa, own) in enumerate(self.chips.items()):
            is_io = own == 1 and index >= 2 and dice.random() < 0.3
            self.add(f"station {sa}", **({"type": "io", "data_bytes": io_bytes} if is_io else {"own": own}),
                     values=dice.choice(["fixed", "counter", "random", "meter", "switches"]), restart="20 cycles",
                     **self.place())

    def choose_chips(self) -> None:
        """Timing cannot number the frames of a cycle that looks the same when turned, so no such cycle is made."""
        dice, frames = self.dice, self.fs + 3
        while True:
            addresses = sorted(dice.sample(range(self.fs + 1), dice.randint(4, min(self.fs, 20))))
            self.chips = {sa: dice.randint(1, max(1, min(after - sa - 1, 3))) if dice.random() < 0.3 else 1
                          for sa, after in zip(addresses, [*addresses[1:], self.fs])}
            used = self.blocks(*self.chips)
            if all({(sa + turn) % frames for sa in used} != used for turn in range(1, frames)):
                return

    def make_layout(self, bus: str, widths: dict[str, int], codes: dict[str, tuple[str, ...]], crc_bits: int,
                    polynomials: list[int]) -> None:
        dice = self.dice
        start, order = start_pattern(dice), dice.choice(["lsb-first", "msb-first"])
        fields = {name: "fs+1" if name == "status" else f"{widths[name]} {order}"
                  for name in dice.sample(sorted(widths), len(widths))}
        lengths = ""
        self.spare_pulses = 0
        if self.shapes:
            start = start if dice.random() < 0.8 else dice.choice(["01011010", "1010011001", "100101101010"])
            fields, lengths = self.reshape(fields, order)
        covered = list(fields)[-1]
        after = {"unknown9": dice.randint(1, 4)} if self.shapes and dice.random() < 0.3 else {}
        self.layout = (section("layout", name="site", bus=bus, start=start)
                       + section("fields", **fields, crc=f"{crc_bits} {order}", **after) + lengths
                       + section("crc", polynomial=hex(dice.choice(polynomials)),
                                 initial=hex(dice.choice([0, 2 ** crc_bits - 1])), to=covered if after else None))
        for name, meanings in codes.items():
            numbers = dice.sample(range(len(meanings)), len(meanings))
            self.layout += section(name, **dict(zip(meanings, numbers)))
        self.spare_pulses -= len(start) + 2 * (sum(widths.values()) + crc_bits + sum(after.values()))

    def reshape(self, fields: dict[str, str], order: str) -> tuple[dict[str, str], str]:
        """The fields with the data in words and pieces and perhaps a copy of the address; and [packet] sections."""
        dice, lines = self.dice, list(fields.items())
        bits = int(fields["data"].split()[0])
        words = ["", "last-byte-first"] + (["swap-16", "swap-32", "swap-16 last-byte-first"] if bits == 64 else [])
        edges = [0, *sorted(dice.sample(range(8, bits, 8), min(dice.choice([0, 0, 1, 1, 3]), bits // 8 - 1))), bits]
        pieces = {f"data{index + 1}" if index else "data": end - begin
                  for index, (begin, end) in enumerate(zip(edges, edges[1:]))}
        place = list(fields).index("data")
        lines[place] = ("data", f"{pieces['data']} {order} {dice.choice(words)}")
        for name in list(pieces)[1:]:
            place = dice.randint(place + 1, len(lines))
            lines.insert(place, (name, str(pieces[name])))
        if dice.random() < 0.4:
            lines.insert([name for name, _ in lines].index("sa") + 1,
                         ("sa2", f"6 {order} {dice.choice(['', 'inverted'])}"))
            self.spare_pulses -= 12
        lengths = ""
        if bits == 64 and dice.random() < 0.5:
            lengths += section("packet io", **{name: max(min(width, 32 - begin), 0)
                                               for (name, width), begin in zip(pieces.items(), edges)})
        if bits == 64 and dice.random() < 0.5:
            lengths += section("packet public", type=0, op=0, reply0=0, reply1=0)
        return dict(lines), lengths

    def stop_pattern(self) -> str | None:
        if self.spare_pulses < 6 or self.dice.random() < 0.6:
            return None
        stop = code_violation(self.dice, self.spare_pulses - 1)
        self.spare_pulses -= len(stop)
        return stop

    def public_bytes(self) -> int | None:
        if not self.odd_lengths or self.dice.random() < 0.3:
            return None
        count = self.dice.randint(1, min(8 + self.spare_pulses // 16, 16))
        self.spare_pulses -= 16 * max(count - 8, 0)
        return count

    def add_line(self) -> None:
        dice = self.dice
        self.rate_hz = round(self.baud * dice.choice(self.samples_per_pulse))
        lead_pulses = dice.uniform(0, min(self.spare_pulses, 8)) if dice.random() < 0.3 else 0
        self.add("line", rate=self.rate_hz, jitter=f"{dice.randint(0, 5)}ns", ppm=dice.randint(-100, 100),
                 polarity=dice.choice(["normal", "inverted"]), tap=dice.choice([0, self.metres()]),
                 receiver=dice.choice(["unbiased", "fail-safe", "noisy"]), tail=f"{dice.randint(1000, 2000)}ns",
                 idle="random" if dice.random() < 0.1 else None,
                 toggle=f"{dice.randint(50, 2000)}ns" if dice.random() < 0.15 else None,
                 lead=f"{int(lead_pulses * 1e9 / self.baud)}ns", lead_level=dice.choice(["low", "high"]))

    def metres(self) -> int:
        return self.dice.randint(0, CABLE_METRES[self.baud])

    def place(self) -> dict[str, int]:
        return {"position": self.metres(), "hubs": self.dice.randint(0, self.hubs)}

    def add_mail(self) -> list[int]:
        """Between the first two chips, which are MEM stations. Returns the senders."""
        first, second = list(self.chips)[:2]
        senders = [first, second][:self.dice.randint(1, 2)]
        for sender in senders:
            self.add("mail", station=sender, to=first + second - sender, bytes=self.dice.choice([8, 64, 256]),
                     every=f"{self.dice.choice([10, 40, 100])} cycles")
        return senders

    def add(self, title: str, **keys: object) -> None:
        self.text += section(title, **keys)

    def blocks(self, *chips: int) -> set[int]:
        return {sa + block for sa in chips for block in range(self.chips.get(sa, 1))}

    def cycle_s(self) -> float:
        return ((257 if self.hubs else 152) + self.fs) * 2 * (self.fs + 3) / self.baud

    def write(self, folder: Path) -> Path:
        """Returns the scenario's path. Its layout is site.layout beside it."""
        (folder / "site.layout").write_text(self.layout)
        (folder / "site.ini").write_text(self.text)
        return folder / "site.ini"


@dataclass
class HlsSite(Site):
    """Likewise for a scanned line. The center is SA 0."""

    full_duplex: bool = False

    def build(self, seed: int) -> None:
        dice = self.dice
        self.fs, self.baud = dice.choice([4, 8, 16, 31, 63]), dice.choice([12, 6, 3]) * 1_000_000
        self.hubs, self.full_duplex = dice.choice([0, 0, 0, 1, 2]), dice.random() < 0.5
        self.chips = dict.fromkeys(sorted(dice.sample(range(1, self.fs + 1), dice.randint(4, min(self.fs, 20)))), 1)
        self.make_layout("hls", HLS_FIELDS, {"direction": ("command", "response")}, 12, [0x80F, 0xD31, 0xF13])
        self.spare_pulses += 182 - CABLE_PULSES - 12
        self.text = f"bus = hls\nseed = {seed}\nlength = {self.cycles} scans\n"
        self.add("network", fs=self.fs, baud=self.baud, duplex="full" if self.full_duplex else "half", lf=self.hubs,
                 layout="site.layout", stop=self.stop_pattern())
        self.add_line()
        for sa in self.chips:
            self.add(f"satellite {sa}", values=dice.choice(["fixed", "counter", "random", "switches"]),
                     do_values=dice.choice(["fixed", "counter"]), **self.place())

    def cycle_s(self) -> float:
        plain, with_hubs = (182, 184) if self.full_duplex else (354, 328)
        return (with_hubs + 144 * self.hubs if self.hubs else plain) * self.fs / self.baud
