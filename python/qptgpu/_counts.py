"""The results of a plan's circuits as counts, with the first qubit leftmost."""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ._circuits import Line
from ._gates import comes_from
from ._tool import InputError


class _Result(NamedTuple):
    """One circuit's counts, and the label that it went out with, if that came back."""

    label: str | None
    counts: Mapping[str, float]


def counts_of(results: Any, lines: Sequence[Line]) -> list[Mapping[str, float]]:
    """Each line's counts. Results that carry their labels may come in any order."""
    found = list(_read(results, len(lines[0].prep)))
    if len(found) != len(lines):
        raise InputError(f"The plan has {len(lines)} circuits, but there are results for {len(found)}.")
    if any(result.label is None for result in found):
        return [result.counts for result in found]

    waiting = defaultdict(list)
    for result in reversed(found):
        waiting[result.label].append(result.counts)
    if missing := Counter(line.label for line in lines) - Counter(str(result.label) for result in found):
        raise InputError(f"These results are of another plan: none is of the circuit {next(iter(missing))}.")
    return [waiting[line.label].pop() for line in lines]


def outcomes(qubits: int, levels: int = 2) -> list[str]:
    return ["".join(digits) for digits in itertools.product("012"[:levels], repeat=qubits)]


def _read(results: Any, qubits: int) -> Iterator[_Result]:
    if callable(getattr(results, "result", None)):
        yield from _read(results.result(), qubits)
    elif comes_from(results, "cirq"):
        yield _of_cirq(results, qubits)
    elif comes_from(results, "pandas"):
        yield from _of_table(results, qubits) if results.ndim == 2 else _read(results.tolist(), qubits)
    elif hasattr(results, "get_counts") and hasattr(results, "results"):
        for index, experiment in enumerate(results.results):
            header = experiment.header if isinstance(experiment.header, dict) else vars(experiment.header)
            yield _of_qiskit(results.get_counts(index), header.get("metadata"), qubits)
    elif hasattr(results, "join_data"):
        yield _of_qiskit(results.join_data().get_counts(), results.metadata.get("circuit_metadata"), qubits)
    elif isinstance(results, Mapping):
        yield _of_qiskit(results, None, qubits)
    elif isinstance(results, (str, bytes)) or not hasattr(results, "__getitem__") or np.isscalar(results):
        raise InputError(f"A {type(results).__name__} holds no results that qptgpu knows. Give an array of counts.")
    elif len(results) > 0 and isinstance(results[0], (int, float, np.number)):
        yield _Result(None, dict(zip(_outcomes_of(len(results), qubits), results)))
    else:
        for part in results:
            yield from _read(part, qubits)


def _of_qiskit(counts: Mapping[Any, float], metadata: Mapping[str, Any] | None, qubits: int) -> _Result:
    """Qiskit writes its first bit rightmost."""
    for key in counts:
        if not isinstance(key, str) or len(key) != qubits or not set(key) <= set("012"):
            raise InputError(f"The outcome {key!r} is not one digit for each of the plan's {qubits} qubits.")
    return _Result((metadata or {}).get("qpt"), {key[::-1]: count for key, count in counts.items()})


def _of_cirq(result: Any, qubits: int) -> _Result:
    if [shots.shape[1] for shots in result.measurements.values()] != [qubits]:
        raise InputError(f"Each of Cirq's results must hold one measurement of the plan's {qubits} qubits.")
    ((key, shots),) = result.measurements.items()
    counts = Counter("".join(map(str, shot)) for shot in shots.astype(int).tolist())
    return _Result(key if key.startswith("qpt_") else None, counts)


def _outcomes_of(width: int, qubits: int) -> list[str]:
    if width not in (2**qubits, 3**qubits):
        raise InputError(f"A circuit has {2**qubits} outcomes, or {3**qubits} with leakage, but there are {width}.")
    return outcomes(qubits, 2 if width == 2**qubits else 3)


def _of_table(table: Any, qubits: int) -> Iterator[_Result]:
    """Columns are named by their outcomes, or else are numbered as an array's are."""
    if list(table.columns) == list(range(table.shape[1])):
        table = table.set_axis(_outcomes_of(table.shape[1], qubits), axis="columns")
    table = table.reset_index([name for name in table.index.names if name in Line._fields])
    known = outcomes(qubits, 3)
    if others := [name for name in table.columns if name not in (*known, *Line._fields, "shots")]:
        raise InputError(
            f"The column {others[0]!r} is no outcome, such as {known[0]}. Give a whole table to reconstruct."
        )
    for row in table.fillna(0).to_dict("records"):
        label = Line(row["prep"], row.get("basis"), int(row.get("repeats", 1))).label if "prep" in row else None
        yield _Result(label, {name: count for name, count in row.items() if name in known})
