"""Finds the qpt tool and runs it."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Callable, Union

Progress = Union[bool, Callable[[str, float], None]]

# The tool's exit statuses. One that stopped early has still written its result.
_DONE, _BAD_INPUT, _STOPPED = 0, 2, 3

# A fit that ends sooner than this, in seconds, shows no progress.
_QUIET_TIME = 2

# How often the tool's messages are read, in seconds.
_POLL_TIME = 0.02


class QptError(RuntimeError):
    """The tool is missing, or it failed."""


class InputError(QptError, ValueError):
    """The data, a target or an option cannot be used."""


class QptWarning(UserWarning):
    """A reason to doubt a result. Its message ends in its code, such as [drift]."""


@contextmanager
def scratch() -> Iterator[Path]:
    """A folder for the files of one call."""
    with tempfile.TemporaryDirectory(prefix="qptgpu") as folder:
        yield Path(folder)


def flags(options: Mapping[str, object]) -> list[str]:
    """Keyword arguments as the tool's flags, such as --time-limit=5."""
    given = {f"--{name.replace('_', '-')}": value for name, value in options.items()}
    return [
        flag if value is True else f"{flag}={os.fspath(value) if isinstance(value, os.PathLike) else value}"
        for flag, value in given.items()
        if value is not None and value is not False
    ]


def run(arguments: Sequence[object], progress: Progress = False) -> list[str]:
    """Runs the tool to its end, and returns its warnings. However this call ends, the tool does not outlive it."""
    show = progress if callable(progress) else _Display(is_wanted=progress)
    lines: list[str] = []

    # Waiting on a pipe could not be interrupted on Windows, so the messages go through a file.
    with scratch() as folder, open(folder / "log", "wb") as sink, open(folder / "log", "rb") as log:
        command = [_program(), *map(str, arguments)]
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=sink)
        try:
            for line in _follow(process, log.read):
                if step := re.fullmatch(r"(?!warning: |error: )(.*) \((\d+)%\)", line):
                    show(step[1], int(step[2]) / 100)
                else:
                    lines.append(line)
        finally:
            process.kill()
            process.wait()
            if isinstance(show, _Display):
                show.clear()

    if process.returncode not in (_DONE, _STOPPED):
        message = "\n".join(line for line in lines if not line.startswith("warning: ")).removeprefix("error: ")
        raise InputError(message) if process.returncode == _BAD_INPUT else QptError(message or "The tool was killed.")
    return [line.removeprefix("warning: ") for line in lines if line.startswith("warning: ")]


def warn(messages: Sequence[str], depth: int = 1) -> None:
    """Raises each as a warning at the user's line, from so many calls deep in this package."""
    for message in messages:
        warnings.warn(message, QptWarning, stacklevel=depth + 2)


def _follow(process: subprocess.Popen[bytes], read: Callable[[], bytes]) -> Iterator[str]:
    rest, has_ended = b"", False
    while not has_ended:
        time.sleep(_POLL_TIME)
        has_ended = process.poll() is not None
        *lines, rest = (rest + read()).split(b"\n")
        yield from (line.decode("utf-8", "replace").rstrip() for line in lines)


def _program() -> str:
    inside = Path(__file__).parent / "tool" / ("Qpt.Cli.exe" if os.name == "nt" else "Qpt.Cli")
    wanted = os.environ.get("QPT") or (str(inside) if inside.exists() else "qpt")
    if found := shutil.which(wanted):
        return found
    raise QptError(
        f"The tool {wanted} was not found. Install qptgpu from a wheel, or give its path in the variable QPT."
    )


class _Display:
    """One line of progress that is drawn over and over, which terminals and notebooks both can do."""

    def __init__(self, is_wanted: bool) -> None:
        self._start = time.monotonic() + _QUIET_TIME if is_wanted else float("inf")
        self._width = 0

    def __call__(self, stage: str, fraction: float) -> None:
        if time.monotonic() > self._start:
            line = f"qpt: {stage} ({fraction:.0%})".ljust(self._width)
            self._width = len(line)
            print(f"\r{line}", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._width:
            print(f"\r{' ' * self._width}\r", end="", file=sys.stderr, flush=True)
