"""Follows a sample of a launch's warps through its kernel's PTX, NVIDIA's portable assembly, with the real arguments
and tables. That tells how often each instruction runs and what it reads and writes. Fields all read as about a half,
and stores go nowhere, so this is no use for loops whose length depends on the data."""

import math
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from recording import Launch

WARP = 32
SAMPLED_WARPS = 96
WAITING, FINISHED = 1 << 20, 1 << 30  # a lane's place is its next block, plus the first at a barrier
BUFFER_SHIFT = 44  # an address is the buffer's number above this bit, and an offset below it
TYPES = {name: np.dtype(code) for name, code in {
    "s16": "<i2", "u16": "<u2", "b16": "<i2", "s32": "<i4", "u32": "<u4", "b32": "<i4", "s64": "<i8", "u64": "<u8",
    "b64": "<i8", "f32": "<f4", "f64": "<f8", "pred": "?"}.items()}
COMPARISONS: dict[str, Callable[..., Any]] = {
    "eq": np.equal, "ne": np.not_equal, "lt": np.less, "le": np.less_equal, "gt": np.greater, "ge": np.greater_equal,
    "num": lambda a, b: (a == a) & (b == b), "nan": lambda a, b: (a != a) | (b != b)}
OPERATIONS: dict[str, Callable[..., Any]] = {
    "mov": lambda a: a, "abs": np.abs, "neg": np.negative, "not": np.invert, "add": np.add, "sub": np.subtract,
    "mul": np.multiply, "fma": lambda a, b, c: a * b + c, "mad": lambda a, b, c: a * b + c, "min": np.minimum,
    "max": np.maximum, "and": np.bitwise_and, "or": np.bitwise_or, "xor": np.bitwise_xor, "shl": np.left_shift,
    "shr": np.right_shift, "sqrt": np.sqrt, "rcp": np.reciprocal, "rem": np.fmod,
    "div": lambda a, b: a / b if a.dtype.kind == "f" else (a - np.fmod(a, b)) // b,
    "selp": lambda a, b, choice: np.where(choice, a, b),
    "bfe": lambda a, start, bits: (a << (8 * a.itemsize - start - bits)) >> (8 * a.itemsize - bits)}


@dataclass
class Instruction:
    name: str  # such as fma.rn.f64
    operands: list[str]
    guard: str  # of a branch

    def __post_init__(self) -> None:
        self.action, *self.modifiers = self.name.split(".")
        self.kind = self.modifiers[-1] if self.modifiers else ""
        self.sources = [(operand, "pred" if operand.startswith("%p") else self.kind) for operand in self.operands[1:]]


@dataclass
class Counts:
    """For the whole launch. An instruction counts for all of a warp if any of its lanes runs it."""
    instructions: Counter[str] = field(default_factory=Counter)
    traffic: Counter[tuple[int, str]] = field(default_factory=Counter)  # bytes, by buffer and "ld" or "st"


def parse(ptx: str, kernel: str) -> tuple[list[list[Instruction]], dict[str, int]]:
    """The kernel's basic blocks, and the block of each label."""
    body = re.findall(rf"\.entry {kernel}\(.*?\n\{{\n(.*?)\n\}}", ptx, re.DOTALL)[0]
    blocks: list[list[Instruction]] = [[]]
    labels = {}
    for line in (line.split("//")[0].strip() for line in body.splitlines()):
        if line.endswith(":"):
            labels[line[:-1]] = len(blocks)
            blocks.append([])
        elif line and line[0] not in ".{}":
            guard, name, operands = re.findall(r"(?:@(\S+)\s+)?([\w.]+)\s*(.*);", line)[0]
            blocks[-1].append(Instruction(name, re.findall(r"[^\s,{}\[\]]+", operands), guard))
            if name.startswith(("bra", "ret", "bar")):
                blocks.append([])
    return blocks, labels


class Warps:
    def __init__(self, launch: Launch) -> None:
        self.launch = launch
        size = math.prod(launch.group)
        self.total = launch.groups * size // WARP
        spread = (np.arange(SAMPLED_WARPS) * (math.sqrt(5) - 1) / 2 % 1 * self.total).astype(np.int64)
        chosen = np.arange(self.total) if self.total <= SAMPLED_WARPS else spread
        item = (chosen[:, None] * WARP + np.arange(WARP)).ravel()
        self.lanes = len(item)
        self.all_are_active = True
        self.constants: dict[tuple[str, str], Any] = {}
        self.registers: dict[str, Any] = {}
        groups = tuple(items // group for items, group in zip(launch.items, launch.group))
        for name, place, shape in (("tid", item % size, launch.group), ("ctaid", item // size, groups)):
            for axis, index, length in zip("xyz", np.unravel_index(place, shape, order="F"), shape):
                self.registers[f"%{name}.{axis}"] = index
                self.registers[f"%n{name}.{axis}"] = np.full(self.lanes, length)
        self.parameters = b""
        self.symbols = {}
        for number, argument in enumerate(launch.arguments):
            self.symbols[f"{launch.kernel}_param_{number}"] = len(self.parameters)
            address = int(argument[1:].split(":")[0]) << BUFFER_SHIFT if argument[0] == "b" else 0
            data = bytes.fromhex(argument[1:]) if argument[0] == "v" else address.to_bytes(8, "little")
            self.parameters += data + bytes(-len(data) % 16)
        self.traffic: Counter[tuple[int, str]] = Counter()

    def value(self, operand: str, kind: str) -> Any:
        if operand[0] == "%":
            held = self.registers.get(operand)
            return np.zeros(self.lanes, TYPES[kind]) if held is None else held.astype(TYPES[kind], copy=False)
        if (operand, kind) not in self.constants:
            self.constants[operand, kind] = self.constant(operand, kind)
        return self.constants[operand, kind]

    def constant(self, operand: str, kind: str) -> Any:
        if operand[:2] in ("0d", "0f"):
            number = np.frombuffer(bytes.fromhex(operand[2:]), ">f8" if operand[1] == "d" else ">f4")
        else:
            number = np.array([self.symbols.get(operand, 0) if operand[0].isalpha() else int(operand, 0)])
        return np.repeat(number.astype(TYPES[kind]), self.lanes)

    def assign(self, register: str, values: Any, active: Any) -> None:
        old = self.registers.get(register)
        if old is not None and not self.all_are_active:
            values = np.where(active, values, old.astype(values.dtype, copy=False))
        self.registers[register] = values

    def access(self, instruction: Instruction, active: Any) -> None:
        action, space, kind = instruction.action, instruction.modifiers[0], instruction.kind
        place = instruction.operands[-1 if action == "ld" else 0]
        base, _, offset = place.partition("+")
        address = self.value(base, "s64") + int(offset or 0)
        size, count = TYPES[kind].itemsize, len(instruction.operands) - 1
        contents = self.parameters if space == "param" else b""
        if space == "global":
            buffer = int(address[active.argmax()] + (1 << (BUFFER_SHIFT - 1))) >> BUFFER_SHIFT
            self.traffic[buffer, action] += int(active.sum()) * size * count
            contents = self.launch.tables.get(buffer, b"")
        known = np.frombuffer(contents[:len(contents) // size * size], TYPES[kind])
        index = (address & ((1 << BUFFER_SHIFT) - 1)) // size
        for n, register in enumerate(instruction.operands[:-1] if action == "ld" else []):
            values = known.take(index + n, mode="clip") if len(known) else (0.5 + (index & 7) / 100).astype(TYPES[kind])
            self.assign(register, values, active)

    def compute(self, instruction: Instruction) -> Any:
        name, middle, kind = instruction.action, instruction.modifiers[:-1], instruction.kind
        sources = [self.value(*source) for source in instruction.sources]
        if name == "setp":
            return COMPARISONS[middle[0] if middle[0] == "num" else middle[0].removesuffix("u")](*sources)
        if name == "cvt":
            return sources[0].astype(TYPES[middle[-1]])
        if "wide" in middle or "hi" in middle:
            first, second = (source.astype(TYPES[kind[0] + "64"]) for source in sources)
            product = first * second
            return product if "wide" in middle else (product >> 32).astype(TYPES[kind])
        return OPERATIONS[name](*sources)

    def run_block(self, block: list[Instruction], active: Any, labels: dict[str, int], places: Any) -> None:
        places[active] += 1
        self.all_are_active = bool(active.all())
        for instruction in block:
            if instruction.action in ("bra", "ret"):
                taken = active
                if instruction.guard:
                    taken = active & (self.value(instruction.guard.lstrip("!"), "pred") ^ (instruction.guard[0] == "!"))
                places[taken] = labels[instruction.operands[0]] if instruction.operands else FINISHED
            elif instruction.action in ("ld", "st"):
                self.access(instruction, active)
            elif instruction.name == "bar.sync":
                places[active] += WAITING
            else:
                self.assign(instruction.operands[0], self.compute(instruction), active)


def follow(ptx: str, launch: Launch) -> Counts:
    blocks, labels = parse(ptx, launch.kernel)
    warps = Warps(launch)
    places = np.zeros(warps.lanes, np.int64)
    runs = np.zeros((len(blocks), warps.lanes), np.int64)
    with np.errstate(all="ignore"):
        while (number := int(places.min())) < FINISHED:
            if number >= WAITING:
                places[places < FINISHED] -= WAITING
                continue
            active = places == number
            runs[number] += active
            warps.run_block(blocks[number], active, labels, places)
    scale = warps.total * WARP / warps.lanes
    counts = Counts(traffic=Counter({key: round(scale * size) for key, size in warps.traffic.items()}))
    for block, by_lane in zip(blocks, runs):
        for instruction in block:
            counts.instructions[instruction.name] += round(scale * WARP * by_lane.reshape(-1, WARP).max(axis=1).sum())
    return counts
