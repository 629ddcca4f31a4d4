"""Builds a wheel that holds the package and a self-contained qpt tool.

It needs no other Python package, so it also works on a lab network that reaches no package index.
"""

from __future__ import annotations

import base64
import hashlib
import platform
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]

# .NET's name for each platform, and the wheel's.
PLATFORMS = {
    "linux-x64": "linux_x86_64",
    "linux-arm64": "linux_aarch64",
    "win-x64": "win_amd64",
    "win-arm64": "win_arm64",
    "osx-x64": "macosx_11_0_x86_64",
    "osx-arm64": "macosx_11_0_arm64",
}

METADATA = """Metadata-Version: 2.1
Name: qptgpu
Version: {version}
Summary: Quantum process tomography that survives bad data
License: MIT
Requires-Python: >=3.9
Requires-Dist: numpy
"""


def build_wheel(
    wheel_directory: str, config_settings: dict[str, str] | None = None, metadata_directory: str | None = None
) -> str:
    """The hook that pip calls. The setting ``runtime``, such as win-x64, builds for another platform."""
    runtime = (config_settings or {}).get("runtime") or _this_runtime()
    if runtime not in PLATFORMS:
        raise RuntimeError(f"The runtime must be one of {', '.join(PLATFORMS)}, not {runtime}.")
    version = re.findall(r"<Version>(.+)</Version>", (REPOSITORY / "Directory.Build.props").read_text())[0]
    tag = f"py3-none-{PLATFORMS[runtime]}"
    about = f"qptgpu-{version}.dist-info"
    package = REPOSITORY / "python" / "qptgpu"
    files = {f"qptgpu/{path.name}": path.read_bytes() for path in package.iterdir() if path.is_file()}
    files.update({f"qptgpu/tool/{name}": content for name, content in _publish(runtime).items()})
    files[f"{about}/METADATA"] = METADATA.format(version=version).encode()
    files[f"{about}/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: qptgpu\nRoot-Is-Purelib: false\nTag: {tag}\n".encode()
    files[f"{about}/LICENSE"] = (REPOSITORY / "LICENSE").read_bytes()
    record = [f"{name},sha256={_digest(content)},{len(content)}\n" for name, content in files.items()]
    files[f"{about}/RECORD"] = "".join([*record, f"{about}/RECORD,,\n"]).encode()

    wheel = f"qptgpu-{version}-{tag}.whl"
    with zipfile.ZipFile(Path(wheel_directory, wheel), "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.create_system = 3  # Unix, whose permissions follow.
            entry.external_attr = (0o100755 if name == "qptgpu/tool/Qpt.Cli" else 0o100644) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return wheel


def build_sdist(sdist_directory: str, config_settings: dict[str, str] | None = None) -> str:
    """There is no source archive, since the source is the whole repository."""
    raise RuntimeError("Build a wheel from a clone instead: pip wheel ./python --no-deps")


def _this_runtime() -> str:
    system = {"win32": "win", "darwin": "osx"}.get(sys.platform, sys.platform)
    return f"{system}-{'arm64' if platform.machine().lower() in ('arm64', 'aarch64') else 'x64'}"


def _publish(runtime: str) -> dict[str, bytes]:
    if shutil.which("dotnet") is None:
        raise RuntimeError(
            "Building qptgpu needs the .NET 10 SDK. Without it, install a wheel that was built elsewhere."
        )
    with tempfile.TemporaryDirectory() as folder:
        # Precompiled together with its runtime, the tool has far less to compile as it starts.
        options = ["-c", "Release", "-r", runtime, "--self-contained", "-p:PublishReadyToRunComposite=true"]
        options += ["--disable-build-servers", "-p:RunAnalyzers=false"]
        subprocess.run(["dotnet", "publish", str(REPOSITORY / "Qpt.Cli"), *options, "-o", folder], check=True)
        paths = [path for path in Path(folder).rglob("*") if path.is_file() and path.suffix not in (".pdb", ".xml")]
        return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
