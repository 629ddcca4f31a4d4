"""Gates in all the forms that users have them, and as the tool takes them."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _tool

Matrix = NDArray[np.complex128]


def comes_from(thing: object, package: str) -> bool:
    """Whether this is of one of that package's classes. It is found without importing the package."""
    return any(str(kind.__module__).split(".")[0] == package for kind in type(thing).__mro__)


def is_named(gate: object) -> bool:
    """Whether the tool reads it as it is: a name or a path."""
    return isinstance(gate, (str, os.PathLike))


def as_argument(gate: Any, folder: Path) -> str | None:
    """What to give the tool as a target. A matrix is saved in the folder."""
    if gate is None or is_named(gate):
        return None if gate is None else str(os.fspath(gate))
    np.save(folder / "target.npy", unitary(gate))
    return str(folder / "target.npy")


def unitary(gate: Any) -> Matrix:
    """The gate's matrix, with its first qubit leftmost."""
    if is_named(gate):
        operators = converted(os.fspath(gate), "--to=kraus")
        if len(operators) != 1:
            raise _tool.InputError(f"{gate} is not a unitary gate.")
        return np.asarray(operators[0])
    try:
        return np.asarray(_matrix(gate), dtype=complex)
    except ImportError:
        raise
    except Exception as error:  # Each package has its own class of errors.
        raise _tool.InputError(f"This {type(gate).__name__} is not a unitary gate: {error}") from error


def converted(channel: object, *flags: str) -> Matrix:
    """What ``qpt convert`` makes of a name or a file."""
    with _tool.scratch() as folder:
        _tool.run(["convert", *flags, "--out", folder / "matrix.npy", "--", channel])
        return np.asarray(np.load(folder / "matrix.npy"))


def are_same(first: Matrix, second: Matrix) -> bool:
    """Whether two unitaries differ by a global phase at most."""
    return first.shape == second.shape and bool(np.isclose(abs(np.vdot(first, second)), len(first), rtol=1e-12, atol=0))


def _matrix(gate: Any) -> Any:
    if comes_from(gate, "qiskit"):
        from qiskit.quantum_info import Operator

        return Operator(gate).reverse_qargs().data
    if comes_from(gate, "cirq"):
        import cirq

        if isinstance(gate, cirq.AbstractCircuit) and gate.has_measurements():
            raise TypeError("it has measurements.")
        return cirq.unitary(gate)
    return gate.full() if comes_from(gate, "qutip") else gate
