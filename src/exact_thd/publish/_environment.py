"""What a result depends on, apart from its notebook."""

import hashlib
import platform
import sys
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path
from typing import Any

from exact_thd import __version__
from exact_thd.companion._data import PACKAGE

_REPORTED = ["python-flint", "sympy", "mpmath", "numpy", "scipy", "matplotlib", "papermill"]


def describe() -> dict[str, Any]:
    versions = {"python": platform.python_version(), "exact-thd": __version__}
    versions |= {name: metadata.version(name) for name in [*_REPORTED, "jupyter-book"]}
    return {"versions": versions, "platform": f"{platform.system()} {platform.machine()}"}


def digest(*parts: str | bytes) -> str:
    total = hashlib.sha256()
    for part in parts:
        total.update(hashlib.sha256(part.encode() if isinstance(part, str) else part).digest())
    return total.hexdigest()[:24]


def digest_files(paths: Iterable[Path]) -> str:
    files = sorted(path for path in paths if path.is_file())
    return digest(*(digest(path.name, path.read_bytes()) for path in files))


def fingerprint() -> str:
    """Changes with Python, any installed package's version, or any line of the library."""
    installed = sorted({f"{d.name}=={d.version}" for d in metadata.distributions()})
    return digest(sys.version, *installed, digest_files(PACKAGE.rglob("*.py")))
