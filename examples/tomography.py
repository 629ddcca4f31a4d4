"""Process tomography from Python: NumPy counts in, chi and the fidelity's interval out."""
import itertools
import json
import os
import subprocess

import numpy as np


def reconstruct(preparations, bases, counts, target):
    """`counts` has a row for each circuit and a column for each outcome, with the first qubit leftmost."""
    outcomes = ["".join(bits) for bits in itertools.product("01", repeat=len(bases[0]))]
    lines = [["prep", "basis", *outcomes]] + [[p, b, *row] for p, b, row in zip(preparations, bases, counts)]
    run = subprocess.run(
        [os.environ.get("QPT", "qpt"), "reconstruct", "-", "--target", target, "--out", "-"],
        input="\n".join(",".join(map(str, line)) for line in lines), capture_output=True, encoding="utf-8")
    if run.returncode != 0:
        raise RuntimeError(run.stderr)
    result = json.loads(run.stdout)
    chi = np.array(result["chi"]["real"]) + 1j * np.array(result["chi"]["imag"])
    return chi, result["fidelityInterval"], result["warnings"]


if __name__ == "__main__":
    # Stands in for the lab: an S gate that is 4% depolarised, so that its fidelity is 0.97.
    kets = dict(zip("HVDARL", np.array([[1, 0], [0, 1], [1, 1], [1, -1], [1, 1j], [1, -1j]])))
    kets = {letter: ket / np.linalg.norm(ket) for letter, ket in kets.items()}
    preparations, bases = zip(*itertools.product("HVDARL", "ZXY"))
    zeros = {"Z": kets["H"], "X": kets["D"], "Y": kets["R"]}
    outputs = [np.diag([1, 1j]) @ kets[letter] for letter in preparations]
    chances = [0.96 * abs(zeros[basis].conj() @ output) ** 2 + 0.02 for output, basis in zip(outputs, bases)]
    clicks = np.random.RandomState(1).binomial(2000, chances)

    chi, interval, warnings = reconstruct(preparations, bases, np.column_stack([clicks, 2000 - clicks]), "s")
    print(f"chi[I, Z] = {chi[0, 3].imag:.3f}i, fidelity {interval[0]:.4f} to {interval[1]:.4f}", *warnings, sep="\n")
