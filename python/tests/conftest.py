import os
from pathlib import Path

os.environ.setdefault("QPT", str(Path(__file__).parents[2] / "Qpt.Cli" / "bin" / "Debug" / "net10.0" / "Qpt.Cli"))
