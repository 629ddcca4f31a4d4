"""What a reconstruction found."""

from __future__ import annotations

import html
import json
import os
import re
import tempfile
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from . import _gates, _tool
from ._gates import Matrix


class Fit:
    """A result. Each key of the result file is also an attribute, in snake case, such as ``virtual_z``."""

    def __init__(self, result: dict[str, Any], page: str) -> None:
        self.result = result
        """The whole result file."""
        self._page = page

    @property
    def process_fidelity(self) -> float | None:
        """The fidelity to the target, which counts any leakage as error; None without a target."""
        return self.result.get("processFidelity")

    @property
    def fidelity_interval(self) -> tuple[float, float] | None:
        """Its 95% interval; None without a target or draws, or where the warnings say that it would mislead."""
        ends = self.result.get("fidelityInterval")
        return None if ends is None else (ends[0], ends[1])

    @property
    def warnings(self) -> list[str]:
        """Reasons to doubt the result, the likeliest cause first."""
        return list(self.result["warnings"])

    @cached_property
    def chi(self) -> Matrix:
        """The process matrix in the Pauli basis, with trace 1."""
        return _complex(self.result["chi"]) if "chi" in self.result else self._converted("--to=chi")

    @property
    def rho(self) -> Matrix:
        """The density matrix, from state tomography."""
        if "rho" not in self.result:
            raise _tool.InputError("The data is of a gate. Use chi.")
        return _complex(self.result["rho"])

    @cached_property
    def draws(self) -> Matrix:
        """The draws from the posterior, indexed by draw, row and column. Each is like :attr:`chi`, or :attr:`rho`."""
        return self._converted("--draws")

    def to_qiskit(self) -> Any:
        """A ``Choi`` or a ``DensityMatrix``, whose qubit 0 is our first. Any loss is missing from its trace."""
        from qiskit.quantum_info import Choi, DensityMatrix

        if "rho" in self.result:
            return DensityMatrix(self.rho).reverse_qargs()
        return Choi(self._success * self._converted("--to=choi", "--convention=qiskit"))

    def to_qutip(self) -> Any:
        """A superoperator or a density matrix, as a ``Qobj``. What the gate loses is missing from its trace."""
        import qutip

        dims = [[2] * self.result["qubits"]] * 2
        if "rho" in self.result:
            return qutip.Qobj(self.rho, dims=dims)
        matrix = self._success * self._converted("--to=superoperator", "--convention=qutip")
        return qutip.Qobj(matrix, dims=[dims, dims], superrep="super")

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the result file, which ``qpt compare`` reads. Only an earlier result is replaced."""
        _replace(Path(path), json.dumps(self.result, indent=2), start='{\n  "formatVersion"')

    def save_report(self, path: str | os.PathLike[str]) -> None:
        """Writes the page, which needs no network. Only another page is replaced."""
        _replace(Path(path), self._page, start="<!DOCTYPE html>")

    def __getattr__(self, name: str) -> Any:
        key = re.sub("_(.)", lambda letter: letter[1].upper(), name)
        if key not in vars(self).get("result", {}):
            raise AttributeError(f"This fit has no {name}. Some figures need a target, draws or a third level.")
        return self.result[key]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *(re.sub("([A-Z])", r"_\1", key).lower() for key in self.result)]

    def __repr__(self) -> str:
        parts = [f"{self.result['qubits']} qubits", f"{len(self.warnings)} warnings"]
        if (fidelity := self.result.get("stateFidelity", self.process_fidelity)) is not None:
            ends = self.fidelity_interval
            parts.insert(0, f"fidelity {fidelity:.5f}" + (f" ({ends[0]:.5f} to {ends[1]:.5f})" if ends else ""))
        return f"<Fit: {', '.join(parts)}>"

    def _repr_html_(self) -> str:
        # In a frame of its own, the page's style does not spread to the notebook.
        return f'<iframe sandbox srcdoc="{html.escape(self._page)}" style="width:100%;height:48em;border:0"></iframe>'

    @property
    def _success(self) -> float:
        return float(self.result.get("successProbability", 1))

    def _converted(self, *flags: str) -> Matrix:
        with _tool.scratch() as folder:
            self.save(folder / "result.json")
            return _gates.converted(folder / "result.json", *flags)


def _complex(parts: dict[str, Any]) -> Matrix:
    return np.asarray(np.array(parts["real"]) + 1j * np.array(parts["imag"]))


def _replace(path: Path, text: str, start: str) -> None:
    """Writes all of the text or none, and never over a file that may hold measurements."""
    path = path.resolve()
    if path.exists():
        with open(path, "r+", encoding="latin-1") as old:
            if old.read(len(start)) not in ("", start):
                raise FileExistsError(f"{path} is not a file of this kind, so it was not replaced.")
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        Path(folder, path.name).write_text(text, "utf-8")
        os.replace(Path(folder, path.name), path)
