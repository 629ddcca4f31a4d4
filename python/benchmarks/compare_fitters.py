"""Times and scores qiskit-experiments' fitters beside qpt, on the same records. docs/performance.md has the results.

It needs qiskit-experiments 0.8 on the path, with Qiskit 0.46, Aer and CVXPY, and a precompiled tool in the variable
QPT. Its times are processor time, so it runs on Linux and macOS.
"""

import copy
import resource
import sys
import time
import warnings
from pathlib import Path
from unittest import mock

import numpy as np

# Only its cloud service needs this package.
for module in ("qiskit_ibm_experiment", "qiskit_ibm_experiment.exceptions", "qiskit_ibm_experiment.service"):
    sys.modules.setdefault(module, mock.MagicMock())
sys.path.insert(0, str(Path(__file__).parents[1]))

from qiskit import QuantumCircuit  # noqa: E402
from qiskit.quantum_info import Operator, SuperOp, process_fidelity, random_unitary  # noqa: E402
from qiskit_aer import AerSimulator  # noqa: E402
from qiskit_aer.noise import NoiseModel, amplitude_damping_error, depolarizing_error  # noqa: E402
from qiskit_experiments.framework import ExperimentData  # noqa: E402
from qiskit_experiments.library import ProcessTomography  # noqa: E402

import qptgpu  # noqa: E402

FITTERS = ("linear_inversion", "cvxpy_linear_lstsq", "cvxpy_gaussian_lstsq", "qpt", "qpt --draws 0")


def measure(seed):
    """All 144 circuits of a random two-qubit gate of fidelity 0.97, with 1,000 shots each."""
    gate = QuantumCircuit(2)
    gate.unitary(random_unitary(4, seed=seed), [0, 1])
    error = amplitude_damping_error(0.03).expand(depolarizing_error(0.02, 1))
    noise = NoiseModel()
    noise.add_all_qubit_quantum_error(error, "unitary")
    experiment = ProcessTomography(gate)
    circuits = [circuit.decompose(["Pauli*"]) for circuit in experiment.circuits()]
    counts = AerSimulator(noise_model=noise, seed_simulator=seed).run(circuits, shots=1000).result().get_counts()
    records = [{"counts": dict(own), "shots": 1000, "metadata": c.metadata} for own, c in zip(counts, circuits)]
    return (
        experiment,
        records,
        Operator(gate),
        process_fidelity(SuperOp(gate).compose(error.to_quantumchannel()), Operator(gate)),
    )


def corrupt(records, seed):
    """A tenth of the circuits get another's counts."""
    random, spoiled = np.random.default_rng(seed), copy.deepcopy(records)
    for index in random.choice(len(records), len(records) // 10, replace=False):
        spoiled[index]["counts"] = records[random.integers(len(records))]["counts"]
    return spoiled


def fit(fitter, experiment, records, target):
    if fitter.startswith("qpt"):
        return qptgpu.reconstruct(
            records, target, draws=0 if "draws" in fitter else None, progress=False
        ).process_fidelity
    data = ExperimentData(experiment=experiment)
    data.add_data(records)
    experiment.analysis.set_options(fitter=fitter)
    results, _ = experiment.analysis._run_analysis(data)
    return next(result.value for result in results if result.name == "process_fidelity")


def processor_time():
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def main(seeds):
    warnings.simplefilter("ignore")
    runs = [measure(seed) for seed in seeds]
    print("| Fitter | rms error, clean | rms error, corrupted | Processor seconds | Seconds |\n|---|---|---|---|---|")
    for fitter in FITTERS:
        errors, times = [], []
        for seed, (experiment, records, target, truth) in zip(seeds, runs):
            for data in (records, corrupt(records, seed)):
                start = processor_time(), time.perf_counter()
                errors.append(fit(fitter, experiment, data, target) - truth)
                times.append((processor_time() - start[0], time.perf_counter() - start[1]))
        clean, corrupted = np.sqrt(np.mean(np.square(errors).reshape(-1, 2), axis=0))
        busy, elapsed = np.median(times, axis=0)
        print(f"| `{fitter}` | {clean:.4f} | {corrupted:.4f} | {busy:.2f} | {elapsed:.2f} |")


if __name__ == "__main__":
    main(range(4001, 4009))
