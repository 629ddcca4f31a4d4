"""A plan's lines as Qiskit's and Cirq's circuits."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from . import _gates, _tool
from ._tool import InputError


class Line(NamedTuple):
    """One circuit: prepare, apply the gate so many times, and measure."""

    prep: str
    basis: str
    repeats: int

    @property
    def label(self) -> str:
        """It goes out with the circuit, so that a result can be matched to its line."""
        return f"qpt_{self.prep}_{self.basis}_{self.repeats}"


# Each pulse is a rotation about x or z, by so many quarter turns. Hardware has the quarter and half turns about x.
_PREPARATIONS = {"H": [], "V": [("x", 2)], "D": [("x", 1), ("z", 1)], "A": [("x", 1), ("z", -1)]}
_PREPARATIONS.update({"R": [("x", 1), ("z", 2)], "L": [("x", 1)]})
_MEASUREMENTS = {"Z": [], "X": [("z", 1), ("x", 1)], "Y": [("x", 1)]}

_QISKIT_GATES = "id x y z h s sdg t tdg sx cx cy cz ch cs swap iswap ecr ccx ccz cswap"
_CIRQ_GATES = "X Y Z H S T CNOT CZ SWAP ISWAP SQRT_ISWAP TOFFOLI CCZ FREDKIN"

_SWAP_WARNING = (
    "Qiskit's transpile replaces a swap by relabelling its qubits, in spite of barriers, and the gate then looks "
    "perfect. Give it optimization_level=1, or write the swap in the device's own gates."
)


def to_qiskit(lines: Sequence[Line], gate: Any, qubits: Sequence[int]) -> list[Any]:
    from qiskit import QuantumCircuit

    body = _qiskit_gate(gate)
    _require_size(body.num_qubits, qubits)
    names = body.count_ops() if isinstance(body, QuantumCircuit) else [body.name]
    if {"swap", "permutation"} & set(names):
        _tool.warn([_SWAP_WARNING], depth=2)

    def pulses(circuit: Any, table: dict[str, list[tuple[str, int]]], letters: str) -> None:
        for qubit, letter in zip(qubits, letters):
            for axis, quarters in table[letter]:
                if axis == "z":
                    circuit.rz(quarters * math.pi / 2, qubit)
                else:
                    (circuit.sx if quarters == 1 else circuit.x)(qubit)

    def build(line: Line) -> Any:
        circuit = QuantumCircuit(max(qubits) + 1, len(qubits), name=line.label, metadata={"qpt": line.label})
        pulses(circuit, _PREPARATIONS, line.prep)
        circuit.barrier(qubits)
        for _ in range(line.repeats):
            circuit.compose(body, qubits, inplace=True)
            circuit.barrier(qubits)
        pulses(circuit, _MEASUREMENTS, line.basis)
        circuit.measure(qubits, range(len(qubits)))
        return circuit

    return [build(line) for line in lines]


def to_cirq(lines: Sequence[Line], gate: Any, qubits: Sequence[Any] | None) -> list[Any]:
    import cirq

    size = len(lines[0].prep)
    body, own = _cirq_gate(gate)
    _require_size(len(own), range(size))
    placed = own if qubits is None else [q if isinstance(q, cirq.Qid) else cirq.LineQubit(int(q)) for q in qubits]
    _require_size(size, placed)

    # Cirq has no barrier. Its transformers leave alone what has a tag that they are told to ignore.
    body = body.transform_qubits(dict(zip(own, placed)))
    moments = [cirq.Moment(operation.with_tags("no_compile") for operation in moment) for moment in body]

    def pulses(table: dict[str, list[tuple[str, int]]], letters: str) -> list[Any]:
        turns = [(qubit, *pulse) for qubit, letter in zip(placed, letters) for pulse in table[letter]]
        return list(cirq.Circuit((cirq.X if axis == "x" else cirq.Z)(q) ** (turn / 2) for q, axis, turn in turns))

    def build(line: Line) -> Any:
        before, after = pulses(_PREPARATIONS, line.prep), pulses(_MEASUREMENTS, line.basis)
        return cirq.Circuit(
            *before, *moments * line.repeats, *after, cirq.Moment(cirq.measure(*placed, key=line.label))
        )

    return [build(line) for line in lines]


def _require_size(size: int, qubits: Sequence[object]) -> None:
    if size != len(qubits) or size != len(set(qubits)):
        raise InputError(
            f"The gate, the plan and the qubits must agree, but {size} qubits were to go on {list(qubits)}."
        )


def _matrix(gate: Any) -> _gates.Matrix:
    if _gates.is_named(gate) and str(gate).lower().endswith(".qasm"):
        message = f"{gate} goes out as one unitary, to be compiled anew. To keep its gates, load it as a circuit."
        _tool.warn([message], depth=4)
    return _gates.unitary(gate)


def _qiskit_gate(gate: Any) -> Any:
    """A matrix that is one of Qiskit's own gates becomes that, so that a device and a noise model know it."""
    from qiskit.circuit import Instruction, QuantumCircuit
    from qiskit.circuit.library import UnitaryGate, get_standard_gate_name_mapping
    from qiskit.quantum_info import Operator

    if isinstance(gate, (QuantumCircuit, Instruction)):
        return gate
    matrix = _matrix(gate)
    known = (get_standard_gate_name_mapping()[name] for name in _QISKIT_GATES.split())
    same = next((other for other in known if _gates.are_same(_gates.unitary(other), matrix)), None)
    return UnitaryGate(Operator(matrix).reverse_qargs()) if same is None else same


def _cirq_gate(gate: Any) -> tuple[Any, list[Any]]:
    """The gate as a circuit, and its qubits in the order that ``cirq.unitary`` gives them."""
    import cirq

    if isinstance(gate, cirq.AbstractCircuit):
        return gate.unfreeze(), sorted(gate.all_qubits())
    if isinstance(gate, cirq.Operation):
        return cirq.Circuit(gate), list(gate.qubits)
    if not isinstance(gate, cirq.Gate):
        matrix = _matrix(gate)
        known = (getattr(cirq, name) for name in _CIRQ_GATES.split())
        gate = next((other for other in known if _gates.are_same(cirq.unitary(other), matrix)), cirq.MatrixGate(matrix))
    qubits = cirq.LineQubit.range(gate.num_qubits())
    return cirq.Circuit(gate.on(*qubits)), qubits
