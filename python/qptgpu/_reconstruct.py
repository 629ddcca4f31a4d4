"""Runs a fit."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

from . import _gates, _tool
from ._fit import Fit
from ._plan import Measurements


def reconstruct(data: Any, target: Any = None, *, progress: _tool.Progress = True, **options: Any) -> Fit:
    """Recovers the gate, or the state, and the corruption of its data.

    Args:
        data: A plan with its results or a list of such, a path, a pandas table, or qiskit-experiments' data.
        target: What to score against: a name, a path, a unitary whose first qubit is the leftmost, or a gate, an
            operator or a circuit of Qiskit, Cirq or QuTiP. It plays no part in the fit.
        progress: Whether a long fit shows its progress; or a function that takes each stage and the fraction done.
        options: The flags of ``qpt reconstruct``, such as ``draws=0`` or ``time_limit=60``. A ``calibration`` may be
            any kind of data.

    Raises:
        InputError: The tool refused the data, the target or an option.
    """
    if str(options.get("experiment")).lower() == "all":
        raise _tool.InputError("To fit all the experiments, call reconstruct_all.")
    result, page, messages = _run(data, target, progress, options)
    _tool.warn(messages)
    return Fit(result, page)


def reconstruct_all(data: Any, target: Any = None, *, progress: _tool.Progress = True, **options: Any) -> list[Fit]:
    """As :func:`reconstruct`, for each experiment of a scan. All the fits share one page, which plots them."""
    results, page, messages = _run(data, target, progress, {**options, "experiment": "all"})
    _tool.warn(messages)
    return [Fit(result, page) for result in results]


def _run(data: Any, target: Any, progress: _tool.Progress, options: dict[str, Any]) -> tuple[Any, str, list[str]]:
    with _tool.scratch() as folder:
        result, page = folder / "result.json", folder / "report.html"
        own = {"target": _gates.as_argument(target, folder), "out": result, "report": page}
        if clash := options.keys() & own.keys():
            raise _tool.InputError(f"There is no option {clash.pop()}. Use the fit's save and save_report.")
        if options.get("calibration") is not None:
            own["calibration"] = _as_file(options["calibration"], folder / "calibration")
        arguments = ["reconstruct", _as_file(data, folder / "data"), *_tool.flags({**options, **own})]

        # The scratch folder's name would mean nothing to a reader.
        def plain(text: str) -> str:
            return text.replace(f"{folder}{os.sep}", "")

        try:
            messages = _tool.run(arguments, progress)
        except _tool.QptError as error:
            raise type(error)(plain(str(error))) from None
        return json.loads(result.read_text("utf-8")), plain(page.read_text("utf-8")), [*map(plain, messages)]


def _as_file(data: Any, path: Path) -> str:
    """Only writes the data down. The tool makes sense of it."""
    if _gates.is_named(data):
        name = str(os.fspath(data))
        return os.path.join(os.curdir, name) if name.startswith("-") else name
    if isinstance(data, Measurements):
        text = data.table
    elif isinstance(data, list) and data and all(isinstance(part, Measurements) for part in data):
        text = "".join(part.table for part in data)
    elif _gates.comes_from(data, "pandas"):
        is_numbered = data.index.names == [None] and data.index.dtype.kind in "iu"
        text = data.to_csv(index=not is_numbered, lineterminator="\n")
    elif _gates.comes_from(data, "qiskit_experiments") or isinstance(data, (list, dict)):
        text = json.dumps(data if isinstance(data, (list, dict)) else data.data(), default=_plain_value)
    else:
        raise _tool.InputError(f"A {type(data).__name__} does not say what was measured. Give plan.with_results(it).")
    path.write_text(text, "utf-8")
    return str(path)


def _plain_value(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)
