"""Writes the PTX of a built program's kernels as C++, to run behind the stand-in runtime.

    translate_ptx.py CUOBJDUMP PROGRAM OUTPUT

That tests nvcc's front end and optimiser, but not ptxas or the hardware. An unknown instruction is an error.
"""

import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

TYPES = {"pred": "bool", "f64": "double"} | {
    f"{kind}{bits}": f"std::{'' if kind == 's' else 'u'}int{bits}_t" for kind in "bus" for bits in (8, 16, 32, 64)
}
# These wrap round, which in C++ only unsigned types do.
WRAPPING = {"add": "{0} + {1}", "sub": "{0} - {1}", "mul.lo": "{0} * {1}", "mad.lo": "{0} * {1} + {2}", "neg": "-{0}"}
FORMULAS = {
    **WRAPPING,
    **dict.fromkeys(("mov", "cvta.to.global"), "{0}"),
    **dict.fromkeys(("div", "div.rn"), "{0} / {1}"),
    "mul": "{0} * {1}",
    "rem": "{0} % {1}",
    "rcp.rn": "1 / {0}",
    "fma.rn": "std::fma({0}, {1}, {2})",
    "min": "std::min({0}, {1})",
    "max": "std::max({0}, {1})",
    "and": "{0} & {1}",
    "or": "{0} | {1}",
    "xor": "{0} ^ {1}",
    "rsqrt.approx.ftz": "rough_inverse_root({0})",
}
COMPARISONS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
UNORDERED = {"ltu": ">=", "leu": ">", "gtu": "<=", "geu": "<"}  # each is the negation of this
CONVERSIONS = {"": "{}", "rn": "{}", "rzi": "std::trunc({})", "rmi": "std::floor({})"}
REGISTER = re.compile(r"%([a-z]+\d+)")


class Kernel:
    def __init__(self, name: str, body: str) -> None:
        self.name, self.barriers = name, 0
        self.register_types = {
            prefix: TYPES["f64" if prefix == "fd" else kind]
            for kind, prefix in re.findall(r"\.reg \.(\w+)\s+%([a-z]+)<", body)
        }
        self.shared_bytes = 0
        self.symbols = {f"{name}_param_0": 0}
        for symbol, size in re.findall(r"\.shared \.align \d+ \.b8 (\w+)\[(\d+)\]", body):
            self.symbols[symbol] = self.shared_bytes
            self.shared_bytes += int(size)
        # A register that is named in only one stretch between labels and barriers need not outlive it.
        stretches = Counter(r for part in re.split(r"\$\w+:|bar\.sync", body) for r in set(REGISTER.findall(part)))
        self.lasting = sorted(register for register, count in stretches.items() if count > 1)
        self.passing = sorted(register for register, count in stretches.items() if count == 1)
        lines = (line.split("//")[0].strip() for line in body.splitlines())
        self.code = [
            self.statement(line) for line in lines if line and not line.startswith((".reg", ".shared", ".pragma"))
        ]

    def register(self, operand: str) -> str:
        return f"kept.{operand[1:]}" if operand[1:] in self.lasting else operand[1:]

    def value(self, operand: str, kind: str) -> str:
        if REGISTER.fullmatch(operand):
            source = self.register(operand)
        elif operand.startswith("%"):
            source = f"context.{operand[1:]}"
        elif operand.startswith("0d"):
            source = f"0x{operand[2:]}ULL"
        else:
            source = f"std::int64_t{{{self.symbols[operand] if operand in self.symbols else int(operand, 0)}}}"
        return f"as<{TYPES[kind]}>({source})"

    def memory_access(self, store: bool, words: list[str], operands: list[str]) -> str:
        *qualifiers, kind = words
        if not set(qualifiers) <= {"global", "nc", "shared", "param", "v2", "v4"}:
            raise KeyError(qualifiers)
        place, data = (operands[0], operands[1:]) if store else (operands[-1], operands[:-1])
        base, _, offset = place.strip("[]").partition("+")
        address = f"{self.value(base, 'u64')} + std::int64_t{{{offset or 0}}}"
        if "shared" in qualifiers:
            address = f"address_of(context.shared) + std::uint32_t({address})"
        if "param" in qualifiers:
            address = f"address_of(context.parameters) + {address}"
        moves = (
            f"at[{n}] = {self.value(each, kind)};" if store else f"put({self.register(each)}, at[{n}]);"
            for n, each in enumerate(data)
        )
        return f"{{ auto* at = aligned<{TYPES[kind]}>({address}, {len(data)}); {' '.join(moves)} }}"

    def result(self, words: list[str], sources: list[str]) -> str:
        operation, kind = ".".join(words[:-1]), words[-1]
        if words[0] == "cvt":
            rounded = CONVERSIONS[".".join(words[1:-2])].format(self.value(sources[0], kind))
            return f"static_cast<{TYPES[words[-2]]}>({rounded})"
        if operation == "selp":
            return f"{self.value(sources[2], 'pred')} ? {self.value(sources[0], kind)} : {self.value(sources[1], kind)}"
        if operation in WRAPPING:
            kind = kind.replace("s", "u")
        values = [self.value(source, kind) for source in sources]
        if operation in ("mul.wide", "mad.wide"):
            wide = f"{kind[0]}{2 * int(kind[1:])}"
            return f"{TYPES[wide]}({values[0]}) * {values[1]}" + "".join(
                f" + {self.value(s, wide)}" for s in sources[2:]
            )
        if words[0] == "setp" and len(words) == 3:
            if words[1] in UNORDERED:
                return f"!({values[0]} {UNORDERED[words[1]]} {values[1]})"
            return f"{values[0]} {COMPARISONS[words[1]]} {values[1]}"
        if operation in ("shl", "shr"):
            return f"{TYPES[kind]}({values[0]} {'<<' if operation == 'shl' else '>>'} {self.value(sources[1], 'u32')})"
        if operation == "not":
            return f"{'!' if kind == 'pred' else '~'}{values[0]}"
        if FORMULAS[operation].count("{") != len(values):
            raise KeyError(operation)
        return f"{TYPES[kind]}({FORMULAS[operation].format(*values)})"

    def statement(self, line: str) -> str:
        if line.endswith(":"):
            return line.replace("$", "") + ";"
        if guard := re.match(r"@(!?)(%p\d+)\s+(.*)", line):
            return f"if ({guard[1]}{self.register(guard[2])}) {self.statement(guard[3])}"
        instruction, *operands = re.findall(r"[^\s,;{}]+", line)
        words = instruction.split(".")
        if instruction in ("bra", "bra.uni"):
            return f"goto {operands[0].replace('$', '')};"
        if instruction == "ret":
            return "return returned;"
        if instruction == "bar.sync":
            self.barriers += 1
            return f"{{ return {self.barriers}; barrier{self.barriers}:; }}"
        try:
            if words[0] in ("ld", "st"):
                return self.memory_access(words[0] == "st", words[1:], operands)
            return f"put({self.register(operands[0])}, {self.result(words, operands[1:])});"
        except (KeyError, ValueError, IndexError):
            sys.exit(f"error: {self.name} has an instruction that translate_ptx.py does not know: {line}")

    def as_cpp(self, number: int) -> str:
        def declared(registers: list[str]) -> str:
            return " ".join(f"{self.register_types[name.rstrip('0123456789')]} {name}{{}};" for name in registers)

        return "\n".join(
            [
                f"struct Registers{number} {{ {declared(self.lasting)} }};",
                f"int kernel{number}(Registers{number}& __restrict kept, "
                "const Context& __restrict context, int state) {",
                declared(self.passing),
                *(f"if (state == {n}) goto barrier{n};" for n in range(1, self.barriers + 1)),
                *self.code,
                "return returned;\n}",
            ]
        )


def translate(ptx: str) -> str:
    # Of several versions of a kernel, the last is for the newest architecture.
    bodies = dict(re.findall(r"\.entry (_ZN6potmap\w+)\(.*?^\{$(.*?)^\}$", ptx, re.DOTALL | re.MULTILINE))
    if not bodies:
        sys.exit("error: the program holds no PTX of potmap's kernels")
    kernels = [Kernel(name, body) for name, body in bodies.items()]
    return "\n".join(
        [
            '#include "tests/emulation/ptx.h"',
            "namespace potmap::emulation {\nusing namespace ptx;\nnamespace {",
            *(kernel.as_cpp(n) for n, kernel in enumerate(kernels)),
            "}\nbool run_kernel(std::string_view name, const gpu::Launch& launch, Index grid, unsigned threads) {",
            *(
                f'if (name == "{kernel.name}") '
                f"return run<Registers{n}, kernel{n}, {kernel.shared_bytes}>(launch, grid, threads);"
                for n, kernel in enumerate(kernels)
            ),
            "return false;\n}\n}\n",
        ]
    )


def main() -> None:
    cuobjdump, program, output = sys.argv[1:]
    source = translate(subprocess.run([cuobjdump, "-ptx", program], check=True, capture_output=True, text=True).stdout)
    if not Path(output).exists() or Path(output).read_text() != source:  # or it would be compiled after every link
        Path(output).write_text(source)


if __name__ == "__main__":
    main()
