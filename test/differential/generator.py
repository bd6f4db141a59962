"""What the random programs of all three languages share: headers, expressions and traffic."""

import random
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

T = TypeVar("T")

WIDTHS = [1, 1, 3, 4, 8, 8, 8, 9, 12, 16, 16, 32, 32, 48, 72, 136]


@dataclass(frozen=True)
class Field:
    """`name` is how code spells it."""

    name: str
    width: int


@dataclass
class Header:
    """Its first field, of one byte, selects the next header."""

    name: str
    widths: list[int]
    successors: dict[int, "Header"] = field(default_factory=dict)


class Generator(ABC):
    """Makes one valid program, and an STF file of entries and packets, from a seed."""

    suffix = ".p4"

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.declarations: list[str] = []
        self.commands: list[str] = []
        self.names = 0
        self.headers = [self.make_header(f"h{i}") for i in range(self.between(2, 5))]
        for index, header in enumerate(self.headers):
            for tag, successor in enumerate(self.headers[index + 1:]):
                if self.chance(0.7):
                    header.successors[tag] = successor
        self.metadata_widths = [self.pick(WIDTHS) for _ in range(self.between(2, 7))]

    @abstractmethod
    def program(self) -> str:
        """Call once, before `stf`."""

    def stf(self) -> str:
        packets = [f"packet {self.between(0, 3)} {self.packet().hex()}" for _ in range(24)]
        return "\n".join(self.commands + packets) + "\n"

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def between(self, low: int, high: int) -> int:
        return self.random.randint(low, high)

    def pick(self, choices: Sequence[T]) -> T:
        return self.random.choice(choices)

    def some(self, choices: Sequence[T], low: int, high: int) -> list[T]:
        return self.random.sample(choices, min(self.between(low, high), len(choices)))

    def weighted(self, *choices: tuple[float, Callable[[], T]]) -> T:
        return self.random.choices(choices, [weight for weight, _ in choices])[0][1]()

    def fresh(self, prefix: str) -> str:
        self.names += 1
        return f"{prefix}{self.names}"

    def number(self, width: int) -> int:
        """Mostly small, so that keys hit and conditions go both ways."""
        ones = (1 << width) - 1
        return ones & self.weighted(
            (7, lambda: self.between(0, 3)),
            (1, lambda: ones),
            (1, lambda: 1 << self.between(0, width - 1)),
            (2, lambda: self.random.getrandbits(width)),
        )

    def make_header(self, name: str) -> Header:
        widths = [8] + [self.pick(WIDTHS) for _ in range(self.between(1, 4))]
        if sum(widths) % 8:
            widths.append(8 - sum(widths) % 8)
        return Header(name, widths)

    def header_fields(self, prefix: str) -> list[Field]:
        return [
            Field(f"{prefix}{header.name}.f{i}", width)
            for header in self.headers
            for i, width in enumerate(header.widths)
        ]

    def metadata_fields(self, prefix: str) -> list[Field]:
        return [Field(f"{prefix}m{i}", width) for i, width in enumerate(self.metadata_widths)]

    def packet(self) -> bytes:
        data = b""
        header: Header | None = self.headers[0]
        while header:
            bits = tag = self.between(0, len(self.headers) - 1)
            for width in header.widths[1:]:
                bits = bits << width | self.number(width)
            data += bits.to_bytes(sum(header.widths) // 8, "big")
            header = header.successors.get(tag)
        if self.chance(0.1):
            return data[: self.between(1, len(data))]
        return data + bytes(self.number(8) for _ in range(self.between(0, 24)))

    def add_entries(self, table: str, keys: list[tuple[Field, str]],
                    actions: dict[str, list[Field]]) -> None:
        """Writes STF for a P4 table. Each key comes with its match kind."""

        def call() -> str:
            action = self.pick(list(actions))
            arguments = [f"{p.name}:{self.number(p.width)}" for p in actions[action]]
            return f"{action}({', '.join(arguments)})"

        def match(key: Field, kind: str) -> str:
            value = self.number(key.width)
            if kind == "lpm":
                wild = self.pick([0, 1, key.width // 2, key.width])
                return f"{key.name}:{value >> wild << wild}/{key.width - wild}"
            digits = f"{value:0{key.width}b}"
            if kind == "ternary":
                digits = "".join("*" if self.chance(0.5) else digit for digit in digits)
            return f"{key.name}:0b{digits}"

        entries = {" ".join(match(*key) for key in keys) for _ in range(6 if keys else 0)}
        for priority, entry in enumerate(sorted(entries), start=1):
            self.commands.append(f"add {table} {priority} {entry} {call()}")
        if self.chance(0.6):
            self.commands.append(f"setdefault {table} {call()}")

    def make_keys(self, fields: list[Field]) -> list[tuple[Field, str]]:
        keys = self.some(fields, 0 if self.chance(0.2) else 1, 2)
        kinds = [self.pick(["exact", "ternary", "lpm"]), self.pick(["exact", "ternary"])]
        return list(zip(keys, kinds))


def braces(lines: Sequence[str]) -> str:
    text = "".join(f"    {line}\n" for entry in lines for line in entry.splitlines())
    return "{\n" + text + "}"
