"""Whole experiments on Aer and on Cirq's simulator, judged by those tools' own figures."""

import re
from pathlib import Path

import cirq
import numpy as np
import pytest
import qutip
from qiskit import QuantumCircuit
from qiskit.quantum_info import Chi, Choi, Kraus, Operator, SuperOp, process_fidelity, random_unitary
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError, amplitude_damping_error, phase_damping_error

import qptgpu

# A chance warning about one simulated run is no fault of the package.
pytestmark = pytest.mark.filterwarnings("ignore::qptgpu.QptWarning")


def aer_lab(size):
    """A complex gate, a backend that damps its first qubit and dephases its last, and the true channel."""
    gate = QuantumCircuit(size)
    gate.unitary(random_unitary(2**size, seed=size), range(size))
    error = amplitude_damping_error(0.012)
    for rate in [0] * (size - 2) + [0.006]:
        error = error.expand(phase_damping_error(rate))
    noise = NoiseModel()
    noise.add_all_qubit_quantum_error(error, "unitary")
    for qubit in range(size + 1):
        up, down = 0.005 * (1 + qubit), 0.05 - 0.01 * qubit
        noise.add_readout_error(ReadoutError([[1 - up, up], [down, 1 - down]]), [qubit])
    backend = AerSimulator(noise_model=noise, method="density_matrix", seed_simulator=1, max_parallel_threads=1)
    return gate, backend, SuperOp(gate).compose(error.to_quantumchannel())


def assert_matches(fit, fidelity, found, true):
    low, high = fit.fidelity_interval
    assert low <= fidelity <= high and high - low < 0.006
    assert np.linalg.norm(found - true) < 0.06 * np.linalg.norm(true)


def test_the_readmes_lines_on_aer(tmp_path, monkeypatch):
    gate, backend, truth = aer_lab(2)
    code = re.search(r"```python\n(.*?)```", (Path(__file__).parents[2] / "README.md").read_text(), re.S)[1]
    assert len(code.strip().splitlines()) == 5
    monkeypatch.chdir(tmp_path)
    names = {"gate": gate, "backend": backend}
    exec(code, names)
    fit = names["fit"]

    assert_matches(fit, process_fidelity(truth, Operator(gate)), fit.to_qiskit().data, Choi(truth).data)
    assert process_fidelity(fit.to_qiskit(), Operator(gate)) == pytest.approx(fit.process_fidelity, abs=1e-6)
    kraus = [Operator(k).reverse_qargs().data for k in Kraus(fit.to_qiskit()).data]
    assert np.allclose(fit.chi, Chi(Kraus(kraus)).data / 4, atol=1e-6)
    assert fit.draws.shape == (400, 16, 16) and np.allclose(fit.draws.mean(0), fit.chi, atol=0.002)
    assert [qubit["p0Given1"]["value"] for qubit in fit.apparatus["qubits"]] == pytest.approx([0.05, 0.04], abs=0.005)
    fit.save_report("page.html")
    assert f"{fit.process_fidelity:.4f}"[:5] in Path("page.html").read_text() and "What to recal" in fit._repr_html_()


def test_three_named_qubits_on_aer():
    gate, backend, truth = aer_lab(3)
    plan = qptgpu.plan(qubits=3, circuits=160, repeats=4)
    results = backend.run(plan.to_qiskit(gate, qubits=[3, 0, 1]), shots=2000).result()
    fit = qptgpu.reconstruct(plan.with_results(results), target=Operator(gate), draws=100)
    assert_matches(fit, process_fidelity(truth, Operator(gate)), fit.to_qiskit().data, Choi(truth).data)
    assert [qubit["p0Given1"]["value"] for qubit in fit.apparatus["qubits"]] == pytest.approx(
        [0.02, 0.05, 0.04], abs=0.006
    )


@pytest.mark.parametrize("size", [2, 3])
def test_on_cirqs_simulator(size):
    qubits = cirq.LineQubit.range(size)
    ideal = cirq.MatrixGate(cirq.testing.random_unitary(2**size, random_state=size))
    noisy = cirq.Circuit(ideal(*qubits), cirq.amplitude_damp(0.012)(qubits[0]), cirq.rx(0.06)(qubits[-1]))
    plan = qptgpu.plan(qubits=size, circuits=40 + 40 * size, repeats=4)
    circuits = plan.to_cirq(noisy, qubits=cirq.GridQubit.rect(1, size)[::-1])
    for circuit in circuits:
        circuit.insert(-1, cirq.Moment(cirq.amplitude_damp(0.04).on_each(circuit.all_qubits())))
    results = cirq.DensityMatrixSimulator(seed=1).run_batch(circuits, repetitions=2000)

    fit = qptgpu.reconstruct(plan.with_results(results[::-1]), target=ideal, draws=100)

    error = cirq.superoperator_to_kraus((noisy + cirq.inverse(ideal(*qubits)))._superoperator_())
    kraus = cirq.superoperator_to_kraus(noisy._superoperator_())
    truth = qutip.kraus_to_super([qutip.Qobj(k, dims=[[2] * size] * 2) for k in kraus])
    fidelity = cirq.entanglement_fidelity(cirq.KrausChannel(error))
    assert_matches(fit, fidelity, fit.to_qutip().full(), truth.full())
    assert fit.to_qutip().dims == truth.dims and fit.to_qutip().iscptp
