"""Quantum process tomography that survives bad data.

This is a thin layer over the ``qpt`` tool. In every array and label the first qubit is the leftmost. That is Qiskit's
qubit 0, and the first of Cirq's qubits.
"""

from ._fit import Fit
from ._plan import Line, Measurements, Plan, plan
from ._reconstruct import reconstruct, reconstruct_all
from ._tool import InputError, QptError, QptWarning

__all__ = [
    "Fit",
    "InputError",
    "Line",
    "Measurements",
    "Plan",
    "QptError",
    "QptWarning",
    "plan",
    "reconstruct",
    "reconstruct_all",
]
