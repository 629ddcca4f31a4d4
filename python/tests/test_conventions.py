"""The tool's names, OpenQASM and conventions, against Qiskit's, Cirq's and QuTiP's own matrices."""

import json

import cirq
import numpy as np
import pytest
import qutip
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit import library
from qiskit.quantum_info import Operator, Statevector, random_unitary

from qptgpu import Plan, _gates, _tool


def assert_same(ours, theirs):
    assert _gates.are_same(_gates.unitary(ours), theirs)


def leftmost_first(gate):
    return Operator(gate).reverse_qargs().data


@pytest.mark.parametrize(
    "name, matrix",
    [
        ("ecr", leftmost_first(library.ECRGate())),
        ("rzx(0.3)", leftmost_first(library.RZXGate(0.3))),
        ("cphase(0.3)", cirq.unitary(cirq.cphase(0.3))),
        ("sqrtiswap", cirq.unitary(cirq.SQRT_ISWAP)),
        ("fsim(pi/5,pi/6)", cirq.unitary(cirq.FSimGate(np.pi / 5, np.pi / 6))),
    ],
)
def test_names(name, matrix):
    assert_same(name, matrix)


@pytest.mark.parametrize("dumps", [qasm2.dumps, qasm3.dumps])
def test_every_gate_of_qiskit_as_it_writes_them(dumps, tmp_path):
    random, circuit = np.random.default_rng(1), QuantumCircuit(4)
    for name, gate in library.get_standard_gate_name_mapping().items():
        if name not in ("measure", "reset", "delay", "global_phase"):
            circuit.append(
                gate.base_class(*random.normal(size=len(gate.params))),
                random.permutation(4)[: gate.num_qubits].tolist(),
            )
    circuit.append(library.RYGate(0.4).control(2, ctrl_state=1, annotated=False), [3, 0, 2])
    circuit.barrier()
    circuit.unitary(random_unitary(4, seed=1), [2, 1])
    (tmp_path / "gate.qasm").write_text(dumps(circuit))
    assert_same(tmp_path / "gate.qasm", leftmost_first(circuit))


@pytest.mark.parametrize("version", ["2.0", "3.0"])
def test_cirqs_gates_as_it_writes_them(version, tmp_path):
    a, b, c = cirq.LineQubit.range(3)
    circuit = cirq.testing.random_circuit([a, b, c], 30, 0.9, random_state=1)
    circuit += [cirq.FSimGate(0.3, 0.8)(c, a), cirq.X(b) ** -0.5, cirq.CCZ(b, c, a), cirq.CSWAP(c, a, b), cirq.I(a)]
    circuit += [cirq.PhasedXZGate(x_exponent=0.2, z_exponent=0.3, axis_phase_exponent=0.4)(b), cirq.CZ(a, c) ** 0.3]
    (tmp_path / "gate.qasm").write_text(circuit.to_qasm(version=version))
    assert_same(tmp_path / "gate.qasm", cirq.unitary(circuit))


def test_the_fsim_angles_are_cirqs(tmp_path):
    angles = {"theta": 0.6, "zeta": -2.2, "chi": 1.3, "gamma": 0.9, "phi": 3.0}
    np.save(tmp_path / "gate.npy", cirq.unitary(cirq.PhasedFSimGate(**angles)))
    _tool.run(["compare", tmp_path / "gate.npy", "--target", "cz", "--out", tmp_path / "out.json"])
    found = json.loads((tmp_path / "out.json").read_text())["fsim"]
    assert {name: angle["value"] for name, angle in found.items()} == pytest.approx(angles)


@pytest.mark.parametrize(
    "name, convert", [("ptm", qutip.to_superpauli), ("chi", qutip.to_chi), ("choi", qutip.to_choi)]
)
def test_qutips_representations(name, convert, tmp_path):
    matrix = random_unitary(4, seed=2).data
    np.save(tmp_path / "gate.npy", matrix)
    theirs = convert(qutip.to_super(qutip.Qobj(matrix, dims=[[2, 2], [2, 2]]))).full()
    assert np.allclose(_gates.converted(tmp_path / "gate.npy", f"--to={name}", "--convention=qutip"), theirs)


def test_the_tools_openqasm_is_the_packages_circuits(tmp_path):
    flags = ["--target=ecr", "--configurations=20", "--repeats=2", "--physical-qubits=2,0", f"--qasm={tmp_path / 'q'}"]
    _tool.run(["plan", *flags, "--out", tmp_path / "plan.csv"])
    ours = Plan.load(tmp_path / "plan.csv").to_qiskit(library.ECRGate(), qubits=[2, 0])
    written = [qasm2.load(path) for path in sorted((tmp_path / "q").iterdir())]

    def summary(circuit):
        read = [
            (circuit.find_bit(step.qubits[0]).index, circuit.find_bit(step.clbits[0]).index)
            for step in circuit.data[-2:]
        ]
        state = Statevector(circuit.remove_final_measurements(inplace=False))
        return read, state.probabilities().round(9).tolist(), circuit.count_ops()["barrier"]

    assert len(written) == 20 and [*map(summary, written)] == [*map(summary, ours)]
