"""Writes a random program of editor calls, and the packets that a model of plain bytes expects.

usage: editor_model.py SEED FOLDER
"""

import random
import sys
from dataclasses import dataclass, field
from pathlib import Path

# Each header has these fields, and the last also has a varbit of `size` - 5 bytes.
NAMES = ["h0", "h1", "h2", "h3"]
WIDTHS = {"size": 1, "x": 2, "y": 2}
VARBIT_ROOM = 6


@dataclass(eq=False)
class Chunk:
    rank: int
    data: bytes


@dataclass
class Header:
    values: dict = field(default_factory=lambda: dict.fromkeys(WIDTHS, 0))
    rest: bytes = b""
    present: bool = False
    chunk: Chunk = None

    def copy(self):
        return Header(dict(self.values), self.rest, self.present, self.chunk)

    def pack(self):
        return b"".join(self.values[n].to_bytes(w, "big") for n, w in WIDTHS.items()) + self.rest


def checksum(data):
    data += b"\0" * (len(data) % 2)
    total = sum(int.from_bytes(data[i:i + 2], "big") for i in range(0, len(data), 2))
    while total >> 16:
        total = (total & 0xFFFF) + (total >> 16)
    return total ^ 0xFFFF


class Packet:
    def __init__(self, rng):
        self.flags = rng.getrandbits(16)
        self.headers = {(p, n): Header() for p in ("in_pkt", "out_pkt") for n in NAMES}
        self.chunks = []
        for rank, name in enumerate(NAMES):
            if self.flags >> rank & 1:
                header = self.headers["in_pkt", name]
                header.values = {n: rng.getrandbits(8 * w) for n, w in WIDTHS.items()}
                if name == NAMES[-1]:
                    header.rest = rng.randbytes(rng.randint(0, VARBIT_ROOM))
                    header.values["size"] = 5 + len(header.rest)
                header.present, header.chunk = True, Chunk(rank, header.pack())
                self.chunks.append(header.chunk)
        self.tail = rng.randbytes(rng.randint(0, 5))

    def after(self, chunk=None):
        start = self.chunks.index(chunk) + 1 if chunk else 0
        return b"".join(each.data for each in self.chunks[start:]) + self.tail

    def hex(self):
        return f"{self.flags:04x}{self.after().hex()}"

    def publish(self, header):
        if header.chunk in self.chunks:
            header.chunk.data = header.pack()

    def replace(self, header, name, make_value):
        if header.chunk in self.chunks:
            header.values[name] = make_value()
            self.publish(header)


def path(key):
    return f"{key[0]}.all.{key[1]}"


def statement(rng, packets, depth):
    """Returns its text, and a function that runs it on a `Packet`."""
    kind = rng.choice(["if"] * 3 * depth + ["copy", "set", "replace"] * 2
                      + ["add", "delete", "length", "sum", "append", "cut"])
    name = NAMES[-1] if kind in ("append", "cut") else rng.choice(NAMES)
    key, member = (rng.choice(packets), name), rng.choice("xy")
    source, number = (rng.choice(["in_pkt", *packets]), rng.choice(NAMES)), rng.getrandbits(8)
    place, value = f"{path(key)}.{member}", f"{path(source)}.x + {number}"

    if kind == "if":
        bit, by_presence = rng.randint(4, 15), rng.random() < 0.3
        test = f"{path(source)}._PRESENT" if by_presence else f"FLAGS[{bit}:{bit}]"
        (yes, run_yes), (no, run_no) = (block(rng, packets, depth - 1, n) for n in (3, 1))

        def branch(p):
            holds = p.headers[source].present if by_presence else p.flags >> bit & 1
            (run_yes if holds else run_no)(p)

        return f"if ({test}) {{\n{yes}}} else {{\n{no}}}", branch

    def run(p):
        header = p.headers[key]
        result = (p.headers[source].values["x"] + number) & 0xFFFF
        if kind == "copy":
            p.headers[key] = p.headers[source[0], name].copy()
        elif kind == "set":
            header.values[member] = result
        elif kind == "replace":
            p.replace(header, member, lambda: result)
        elif kind == "add":
            header.chunk = Chunk(NAMES.index(name), header.pack())
            p.chunks.insert(sum(c.rank < header.chunk.rank for c in p.chunks), header.chunk)
        elif kind == "delete":
            p.chunks = [chunk for chunk in p.chunks if chunk is not header.chunk]
        elif kind == "length":
            p.replace(header, member,
                      lambda: len(p.after(header.chunk)) + number % 2 * len(header.pack()))
        elif kind == "sum":
            p.replace(header, member, lambda: checksum(header.pack()[1:3] + p.after(header.chunk)))
        else:
            if kind == "append" and len(header.rest) < VARBIT_ROOM:
                header.rest += bytes([number])
            elif kind == "cut":
                header.rest = header.rest[:1] + header.rest[2:]
            p.publish(header)

    return {
        "copy": f"{path(key)} = {path((source[0], name))};",
        "set": f"{place} = {value};",
        "replace": f"replace_header_field({place}, {value});",
        "add": f"add_header({path(key)});",
        "delete": f"delete_header({path(key)});",
        "length": f"update_packet_length({place}, {number % 2}, 0);",
        "sum": f"create_checksum({place}, {{{path(key)}.x, {path(key)}._PAYLOAD}});",
        "append": f"add_varbit({path(key)}.rest, 0, 0x{number:02x}, 1);",
        "cut": f"delete_varbit({path(key)}.rest, 8, 8);",
    }[kind], run


def block(rng, packets, depth, count):
    parts = [statement(rng, packets, depth) for _ in range(count)]
    return "".join(text + "\n" for text, _ in parts), lambda p: [run(p) for _, run in parts]


def main(seed, folder):
    rng = random.Random(seed)
    packets = rng.choice([["out_pkt"], ["out_pkt"], ["in_pkt"], ["in_pkt", "out_pkt"]])
    (early, run_early), (late, run_late) = (block(rng, packets, 2, n) for n in (seed % 2 * 3, 10))
    fields = " ".join(f"bit[{8 * width}] {name};" for name, width in WIDTHS.items())
    extracts = "\n".join(f"if (FLAGS[{rank}:{rank}]) extract_fields(in_pkt.all.{name});"
                         for rank, name in enumerate(NAMES))
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "main.npl").write_text(f"""#define FLAGS in_pkt.all.flags.bits
struct flags_t {{ bit[16] bits; }}
struct fixed_t {{ {fields} }}
struct open_t {{ {fields} varbit[{8 * VARBIT_ROOM}] rest; header_length_exp : size; }}
struct all_t {{ flags_t flags; fixed_t h0; fixed_t h1; fixed_t h2; open_t h3; }}
struct frame_t {{ all_t all; }}
packet frame_t in_pkt;
packet frame_t out_pkt;
parser_node start {{ root_node : 1; extract_fields(in_pkt.all.flags);\n{extracts}\n}}
function early() {{\nout_pkt = in_pkt;\n{early}}}
function late() {{\n{late}}}
program random {{ parse_begin(start); early(); mmu.execute(); late(); }}
""")
    with open(folder / "main.stf", "w") as stf:
        for _ in range(60):
            packet = Packet(rng)
            print("packet 1", packet.hex(), file=stf)
            for name in NAMES:
                packet.headers["out_pkt", name] = packet.headers["in_pkt", name].copy()
            run_early(packet)
            run_late(packet)
            print("expect 0", packet.hex(), "$", file=stf)


main(int(sys.argv[1]), Path(sys.argv[2]))
