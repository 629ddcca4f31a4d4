"""Times and scores qiskit-experiments' fitters beside qpt, on the same records. docs/performance.md has the results.

It needs qiskit-experiments 0.8 on the path, with Qiskit 0.46 and CVXPY 1.7, and a precompiled tool in the variable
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

from qiskit.quantum_info import PTM, DensityMatrix, Kraus, SuperOp, process_fidelity, random_unitary  # noqa: E402
from qiskit_experiments.framework import ExperimentData  # noqa: E402
from qiskit_experiments.library import ProcessTomography  # noqa: E402
from qiskit_experiments.library.tomography.basis import PauliMeasurementBasis, PauliPreparationBasis  # noqa: E402

import qptgpu  # noqa: E402

# Run from its source, it cannot look up its own version.
mock.patch("qiskit_experiments.framework.experiment_data.qiskit_version", dict).start()

FITTERS = ("linear_inversion", "cvxpy_linear_lstsq", "cvxpy_gaussian_lstsq", "qptgpu", "qptgpu, draws=0")


def noise():
    """Amplitude damping of 0.03 on the first qubit, and depolarising noise of 0.02 on the second."""
    damping = Kraus([np.diag([1, np.sqrt(0.97)]), np.diag([np.sqrt(0.03)], 1)])
    depolarizing = PTM(np.diag([1, 0.98, 0.98, 0.98]))
    return SuperOp(damping).expand(SuperOp(depolarizing))


def measure(seed):
    """All 144 circuits of a random two-qubit gate of fidelity 0.97, with 1,000 shots each."""
    random, target = np.random.default_rng(seed), random_unitary(4, seed=seed)
    channel = SuperOp(target).compose(noise())
    inputs, bases = PauliPreparationBasis(), PauliMeasurementBasis()
    experiment = ProcessTomography(target)

    def record(metadata):
        state = DensityMatrix(inputs.matrix(metadata["p_idx"], [0, 1])).evolve(channel).data
        chances = [np.trace(bases.matrix(metadata["m_idx"], outcome, [0, 1]) @ state).real for outcome in range(4)]
        counts = {f"{outcome:02b}": int(count) for outcome, count in enumerate(random.multinomial(1000, chances))}
        return {"counts": counts, "shots": 1000, "metadata": metadata}

    records = [record(circuit.metadata) for circuit in experiment.circuits()]
    return experiment, records, target, process_fidelity(channel, target)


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
    main(range(4001, 4021))
