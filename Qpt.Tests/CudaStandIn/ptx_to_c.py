"""Translates one PTX kernel, from standard input, into C for the stand-in driver. An unknown instruction is an error.

The function `run` takes one thread to its next barrier and returns that barrier's number, 0 at the end, or -1 for a
misaligned address. The thread's registers live in a struct, whose first field is where to resume.
"""
import re
import struct
import sys

TYPES = {"pred": "uint32_t", "b32": "uint32_t", "u32": "uint32_t", "s32": "int32_t",
         "b64": "uint64_t", "u64": "uint64_t", "s64": "int64_t", "f32": "float", "f64": "double"}
SPECIAL = {"%tid.x": "ids[0]", "%ntid.x": "ids[1]", "%ctaid.x": "ids[2]", "%ctaid.y": "ids[3]"}
BINARY = {"add": "+", "sub": "-", "mul": "*", "div": "/", "rem": "%", "and": "&", "or": "|", "xor": "^",
          "shl": "<<", "shr": ">>"}
UNARY = {"mov": "{}", "neg": "-{}", "not": "!{}", "rcp": "1 / {}", "sqrt": "sqrt({})"}
COMPARISONS = {"eq": "{} == {}", "ne": "{0} < {1} || {0} > {1}", "lt": "{} < {}", "le": "{} <= {}", "gt": "{} > {}",
               "ge": "{} >= {}", "hi": "{} > {}", "neu": "{} != {}", "ltu": "!({} >= {})", "leu": "!({} > {})",
               "gtu": "!({} <= {})", "geu": "!({} < {})"}


class Translator:
    def __init__(self, ptx):
        self.parameters, self.parameter_bytes = {}, 0
        for bits, name, count in re.findall(r"\.param (?:\.align 8 )?\.b(\d+) (\w+)(?:\[(\d+)\])?", ptx):
            self.parameters[name] = self.parameter_bytes
            self.parameter_bytes += int(bits) // 8 * int(count or 1)
        self.fields = [f"Register {name}[{count}];" for name, count in re.findall(r"%(\w+)<(\d+)>", ptx)]
        self.fields += [f"char {name}[{count}];" for name, count in re.findall(r"\.local .* (\w+)\[(\d+)\]", ptx)]
        self.shared = re.findall(r"\.shared \.align (\d+) \.b8 (\w+)\[(\d+)\]", ptx)
        self.tables = dict(re.findall(r"(\w+):\s*\.branchtargets ([^;]*);", ptx))
        self.barriers = 0

    def value(self, operand, kind):
        if operand in SPECIAL:
            return SPECIAL[operand]
        if register := re.fullmatch(r"%([a-z]+)(\d+)", operand):
            return f"t->{register[1]}[{register[2]}].{kind}"
        if operand.startswith("0d"):
            number = struct.unpack(">d", bytes.fromhex(operand[2:]))[0]
            return f"({number.hex()})" if kind == "f64" else f"0x{operand[2:]}ULL"
        if operand.startswith("0f"):
            number = struct.unpack(">f", bytes.fromhex(operand[2:]))[0]
            return f"({number.hex()}f)" if kind == "f32" else f"0x{operand[2:]}U"
        if operand in self.parameters:
            return f"(uint64_t)(parameters + {self.parameters[operand]})"
        if operand.startswith("__shared"):
            return f"(uint64_t){operand}"
        return f"(uint64_t)t->{operand}" if operand.startswith("__") else f"({TYPES[kind]}){operand}LL"

    def memory(self, opcode, operands):
        kind = opcode[-1]
        address, registers = (operands[0], operands[1:]) if opcode[0] == "st" else (operands[-1], operands[:-1])
        base, _, offset = address.strip("[]").partition("+")
        alignment = int(kind[1:]) // 8 * len(registers)
        code = f"a = {self.value(base, 'u64')} + {offset or 0}; if (a % {alignment}) return -1;"
        for index, register in enumerate(registers):
            sides = [f"(({TYPES[kind]} *)a)[{index}]", self.value(register, kind)]
            code += " {} = {};".format(*(sides if opcode[0] == "st" else sides[::-1]))
        return code

    def expression(self, opcode, sources):
        name, kind = opcode[0], opcode[-1]
        values = [self.value(source, kind) for source in sources[:2]]
        if name == "setp":
            test = COMPARISONS[opcode[1]].format(*values)
            return "pred", f"({test}) {BINARY[opcode[2]]} {self.value(sources[2], 'pred')}" if sources[2:] else test
        if name == "selp":
            return kind, f"{self.value(sources[2], 'pred')} ? {values[0]} : {values[1]}"
        if name == "cvt":
            return opcode[-2], values[0]
        if "wide" in opcode:
            return kind[0] + "64", f"({TYPES[kind[0] + '64']}){values[0]} * {values[1]}"
        if name in ("shl", "shr"):
            values[1] = self.value(sources[1], "u32")
        return kind, UNARY[name].format(*values) if name in UNARY else f" {BINARY[name]} ".join(values)

    def statement(self, line):
        if guarded := re.fullmatch(r"@(!?)(\S+)\s+(.*)", line):
            return f"if ({guarded[1]}{self.value(guarded[2], 'pred')}) {{ {self.statement(guarded[3])} }}"
        opcode, *operands = re.split(r"[\s,{}]+", line.rstrip(";"))
        opcode = opcode.split(".")
        if opcode[0] == "ret":
            return "return 0;"
        if opcode[0] == "bra":
            return f"goto {operands[0]};"
        if opcode[0] == "brx":
            cases = (f"case {index}: goto {label};" for index, label in enumerate(self.tables[operands[1]].split(", ")))
            return f"switch ({self.value(operands[0], 'u32')}) {{ {' '.join(cases)} default: return -1; }}"
        if opcode[0] == "bar":
            self.barriers += 1
            return f"return t->resume = {self.barriers}; barrier{self.barriers}:;"
        if opcode[0] in ("ld", "st"):
            return self.memory(opcode, operands)
        kind, expression = self.expression(opcode, operands[1:])
        return f"{self.value(operands[0], kind)} = {expression};"


def translate(ptx):
    translator = Translator(ptx)
    lines = [line.strip() for line in ptx[ptx.index("\n{") + 2:ptx.rindex("}")].splitlines()]
    body = [line + ";" if line.endswith(":") else translator.statement(line)
            for line in lines if line and not line.startswith((".", "//"))]
    return "\n".join([
        "#include <math.h>", "#include <stddef.h>", "#include <stdint.h>",
        f"typedef union {{ {' '.join(f'{c_type} {kind};' for kind, c_type in TYPES.items())} }} Register;",
        f"typedef struct {{ int resume; {' '.join(translator.fields)} }} Thread;",
        f"const size_t threadBytes = sizeof(Thread), parameterBytes = {translator.parameter_bytes};",
        # Blocks run one at a time, so they can all use the same shared memory. It is aligned no better than it says.
        *(f"static _Alignas(64) char room{name}[{size} + 64];\n#define {name} (room{name} + {align})"
          for align, name, size in translator.shared),
        "int run(Thread *t, const char *parameters, const unsigned *ids) { uint64_t a;",
        *(f"if (t->resume == {number}) goto barrier{number};" for number in range(1, translator.barriers + 1)),
        *body, "}"])


if __name__ == "__main__":
    print(translate(sys.stdin.read()))
