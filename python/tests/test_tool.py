"""Errors, warnings, progress and interrupts."""

import io
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import qptgpu
from qptgpu import _tool

STATE = "basis,0,1\nZ,500,500\nX,500,500\nY,1000,0\n"


def test_bad_input_raises_the_tools_message():
    table = pd.DataFrame({"prep": ["H", "Q"], "meas": ["H", "H"], "counts": [5, 5], "shots": [9, 9]})
    with pytest.raises(qptgpu.InputError, match="^data, line 3: Unknown letter 'Q'"):
        qptgpu.reconstruct(table)
    with pytest.raises(ValueError, match="not unitary"):
        qptgpu.plan(np.ones((2, 2)))
    with pytest.raises(qptgpu.InputError, match="--drews"):
        qptgpu.reconstruct(table, drews=0)


def test_several_plans_are_fitted_together():
    parts = [qptgpu.Plan((qptgpu.Line(prep, "Z", 1),)).with_results([[90, 10]]) for prep in "HV"]
    with pytest.warns(qptgpu.QptWarning):
        assert qptgpu.reconstruct(parts, draws=0).circuits == 2


def test_a_diagnosis_is_a_warning_at_the_callers_line(tmp_path):
    with pytest.warns(qptgpu.QptWarning, match=r"left out.*\[leftOut\]") as caught:
        fit = qptgpu.reconstruct(pd.read_csv(io.StringIO(STATE + "Z,,\n")), target="R", draws=0)
    assert caught[0].filename == __file__ and "left out" in fit.warnings[-1]
    assert fit.state_fidelity > 0.99 and fit.rho[1, 0] == pytest.approx(0.5j, abs=0.01)
    assert np.allclose(fit.to_qutip().full(), fit.to_qiskit().data)

    (tmp_path / "night.csv").write_text(STATE)
    with pytest.raises(FileExistsError):
        fit.save(tmp_path / "night.csv")
    assert (tmp_path / "night.csv").read_text() == STATE


def test_a_scan_gives_a_fit_for_each_value():
    table = pd.read_csv(io.StringIO(STATE))
    scan = pd.concat([table.assign(delay=1), table.assign(delay=2).rename(columns={"0": "1", "1": "0"})])
    fits = qptgpu.reconstruct_all(scan, target="R", draws=0)
    assert [round(fit.state_fidelity) for fit in fits] == [1, 0]


@pytest.mark.skipif(os.name == "nt", reason="it signals itself")
def test_an_interrupt_during_progress_leaves_no_process(tmp_path, monkeypatch):
    _tool.run(["simulate", "--gate=haar3", "--circuits", "--configurations=100", "--out", tmp_path / "data.csv"])
    started, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: started.append(start(*a, **k)) or started[-1])
    with pytest.raises(KeyboardInterrupt):
        qptgpu.reconstruct(tmp_path / "data.csv", draws=100_000, progress=lambda *_: signal.raise_signal(signal.SIGINT))
    assert [process.returncode for process in started] == [-signal.SIGKILL]


def test_only_numpy_is_imported():
    code = "import qptgpu, sys; print(sorted({'qiskit', 'cirq', 'qutip', 'pandas', 'scipy'} & set(sys.modules)))"
    assert (
        subprocess.check_output([sys.executable, "-c", code], cwd=Path(__file__).parents[1], text=True).strip() == "[]"
    )
