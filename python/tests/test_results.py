"""Each kind of result gives the same table, with the first qubit leftmost."""

import cirq
import numpy as np
import pandas as pd
import pytest
from qiskit import transpile
from qiskit.primitives import StatevectorSampler
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2

from qptgpu import InputError, Line, Plan, QptWarning

# Each has one certain outcome after so many CNOT gates. Between them they use every letter.
PLAN = Plan((Line("VH", "ZZ", 0), Line("DA", "XX", 2), Line("RL", "YY", 0), Line("VV", "ZZ", 1), Line("HA", "ZX", 1)))
COUNTS = 7 * np.eye(4, dtype=int)[[2, 1, 1, 2, 1]]
TABLE = """prep,basis,repeats,00,01,10,11
VH,ZZ,0,0,0,7,0
DA,XX,2,0,7,0,0
RL,YY,0,0,7,0,0
VV,ZZ,1,0,0,7,0
HA,ZX,1,0,7,0,0
"""


@pytest.fixture(scope="module")
def circuits():
    return PLAN.to_qiskit("cnot", qubits=[2, 0])


def test_qiskits_results(circuits):
    aer = AerSimulator()
    for results in [
        aer.run(circuits[::-1], shots=7),
        [aer.run(circuits[:2], shots=7).result(), aer.run(circuits[2:], shots=7).result()],
        aer.run(circuits, shots=7).result().get_counts(),
        StatevectorSampler().run(circuits[::-1], shots=7).result(),
        SamplerV2().run(circuits, shots=7).result(),
    ]:
        assert PLAN.with_results(results).table == TABLE


def test_cirqs_results():
    a, b = cirq.LineQubit.range(2)
    for gate in [cirq.CNOT, cirq.CNOT(b, a), cirq.Circuit(cirq.CNOT(a, b)), np.eye(4)[[0, 1, 3, 2]]]:
        assert PLAN.with_results(cirq.Simulator().run_batch(PLAN.to_cirq(gate), repetitions=7)).table == TABLE


def test_cirq_takes_numpys_integers_for_qubits():
    assert PLAN.to_cirq("cnot", qubits=np.array([5, 2]))[3].all_qubits() == {cirq.LineQubit(5), cirq.LineQubit(2)}


def test_gates_that_a_compiler_would_change_are_warned_of(tmp_path):
    (tmp_path / "gate.qasm").write_text("qreg q[2]; h q[1]; cz q[0],q[1];")
    for gate, cause in [("swap", "relabelling"), (tmp_path / "gate.qasm", "one unitary")]:
        with pytest.warns(QptWarning, match=cause) as caught:
            PLAN.to_qiskit(gate)
        assert caught[0].filename == __file__


def test_arrays_and_tables():
    named = pd.DataFrame(COUNTS, columns=["00", "01", "10", "11"])
    whole = pd.concat([pd.DataFrame(PLAN.lines), named], axis=1)
    for results in [
        COUNTS,
        COUNTS.tolist(),
        pd.DataFrame(COUNTS),
        pd.Series(COUNTS.tolist()),
        named[["11", "10", "01"]],
        whole[::-1],
        whole[::-1].set_index(["prep", "basis", "repeats"]),
    ]:
        assert PLAN.with_results(results).table == TABLE


def test_compilers_keep_the_repeats(circuits):
    assert transpile(circuits[1], optimization_level=3, basis_gates=["cx", "rz", "sx", "x"]).count_ops()["cx"] == 2
    context = cirq.TransformerContext(tags_to_ignore=("no_compile",))
    compiled = cirq.optimize_for_target_gateset(
        PLAN.to_cirq(cirq.CNOT)[1], gateset=cirq.CZTargetGateset(), context=context
    )
    assert sum(operation.gate == cirq.CNOT for operation in compiled.all_operations()) == 2


def test_results_that_do_not_belong_are_refused(circuits):
    other = AerSimulator().run([circuits[0]] * 5, shots=1).result()
    for results, cause in [
        (COUNTS[1:], "results for 4"),
        (COUNTS[:, 1:], "there are 3"),
        (other, "another plan"),
        ("x", "A str"),
    ]:
        with pytest.raises(InputError, match=cause):
            PLAN.with_results(results)
    with pytest.raises(InputError, match="must agree"):
        PLAN.to_qiskit(np.eye(4), qubits=[1, 1])


def test_a_plan_is_saved_but_never_over_a_file(tmp_path):
    PLAN.save(tmp_path / "plan.csv")
    assert Plan.load(tmp_path / "plan.csv") == PLAN
    with pytest.raises(FileExistsError):
        PLAN.with_results(COUNTS).save(tmp_path / "plan.csv")
