"""Which circuits to measure."""

from __future__ import annotations

import csv
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from . import _circuits, _counts, _gates, _tool
from ._circuits import Line

__all__ = ["Line", "Measurements", "Plan", "plan"]


@dataclass(frozen=True)
class Measurements:
    """A plan with its counts, as the text of a table that the tool reads."""

    table: str = field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the table as CSV. Since measurements cannot be made again, the file must not exist yet."""
        with open(path, "x", encoding="utf-8") as file:
            file.write(self.table)


@dataclass(frozen=True, repr=False)
class Plan:
    """Circuits to measure, in an order that keeps drift from passing for decay."""

    lines: tuple[Line, ...]

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Plan:
        """Reads a plan as ``qpt plan --circuits`` or :meth:`save` wrote it."""
        with open(path, encoding="utf-8-sig", newline="") as file:
            rows = list(csv.DictReader(file))
        if not rows or not {"prep", "basis"} <= rows[0].keys():
            raise _tool.InputError(f"{path}: This is not a plan of circuits, with the columns prep and basis.")
        return cls(tuple(Line(row["prep"], row["basis"], int(row.get("repeats", 1))) for row in rows))

    @property
    def qubits(self) -> int:
        """The size of the gate."""
        return len(self.lines[0].prep)

    def __len__(self) -> int:
        return len(self.lines)

    def __repr__(self) -> str:
        longest = max(line.repeats for line in self.lines)
        return f"<Plan: {len(self)} circuits on {self.qubits} qubits, up to {longest} repeats>"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a new CSV file that needs only its counts."""
        self._table([{}] * len(self), missing="").save(path)

    def to_qiskit(self, gate: Any, qubits: Sequence[int] | None = None) -> list[Any]:
        """A Qiskit circuit for each line, with a barrier around each repeat.

        The gate is a circuit or an instruction, which goes in as it is, or any target. Its first qubit goes on the
        first of the physical ``qubits``. To keep those if you transpile, give ``initial_layout=[0, 1, ...]``.
        """
        placed = list(range(self.qubits) if qubits is None else map(int, qubits))
        if len(placed) != self.qubits or min(placed) < 0:
            raise _tool.InputError(f"The plan needs {self.qubits} qubits, numbered from 0, not {placed}.")
        return _circuits.to_qiskit(self.lines, gate, placed)

    def to_cirq(self, gate: Any, qubits: Sequence[Any] | None = None) -> list[Any]:
        """A Cirq circuit for each line. Each repeat has moments of its own, and the tag ``no_compile``.

        The gate is a gate, an operation, a circuit or any target. Without ``qubits`` it stays on its own.
        """
        return _circuits.to_cirq(self.lines, gate, qubits)

    def with_results(self, results: Any) -> Measurements:
        """Joins the lines to their results.

        Those are a Qiskit backend's or Sampler's result, Cirq's results, or a list of any of them; a list of Qiskit's
        dictionaries of counts, whose first qubit is the rightmost; or an array or a pandas table with a row for each
        line and a column for each outcome, whose first qubit is the leftmost.
        """
        return self._table(_counts.counts_of(results, self.lines), missing="0")

    def _table(self, counts: Sequence[Any], missing: str) -> Measurements:
        names = sorted({*_counts.outcomes(self.qubits), *(name for row in counts for name in row)})
        rows = [[*line, *(row.get(name, missing) for name in names)] for line, row in zip(self.lines, counts)]
        return Measurements("".join(",".join(map(str, row)) + "\n" for row in [[*Line._fields, *names], *rows]))


def plan(target: Any = None, circuits: int = 150, repeats: int | None = None, **options: object) -> Plan:
    """Chooses the circuits that best pin down a gate near the target, with up to so many repeats of it.

    Without a target, give ``qubits`` for random circuits. The options are the flags of ``qpt plan``, such as ``seed``.
    """
    with _tool.scratch() as folder:
        given = {"target": _gates.as_argument(target, folder), "configurations": circuits, "repeats": repeats}
        _tool.warn(_tool.run(["plan", "--circuits", *_tool.flags({**options, **given, "out": folder / "plan.csv"})]))
        return Plan.load(folder / "plan.csv")
