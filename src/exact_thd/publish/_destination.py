"""Put a finished site in place, without ever losing the last one or anybody's files."""

import shutil
import tempfile
from pathlib import Path

# Lists the files that a build wrote. Only these may be replaced by the next one.
MANIFEST = ".exact-thd-site"
_LITTER = {".DS_Store", "Thumbs.db"}


def _contents(folder: Path) -> set[str]:
    paths = (p for p in folder.rglob("*") if not p.is_dir() or p.is_symlink())
    return {p.relative_to(folder).as_posix() for p in paths if p.name not in _LITTER}


def require_replaceable(out: Path, *keep: Path) -> None:
    """Refuse an ``out`` that holds files not written by a build, or any folder in ``keep``."""
    if blocker := next((p for p in (out, *out.parents) if p.exists() and not p.is_dir()), None):
        raise ValueError(f"{blocker} is a file; give --out a new or empty folder")
    if inside := next((folder for folder in keep if folder.is_relative_to(out)), None):
        raise ValueError(f"the site would replace {inside}; give --out a folder of its own")
    manifest = out / MANIFEST
    if manifest.is_file():
        foreign = sorted(_contents(out) - {MANIFEST, *manifest.read_text("utf-8").splitlines()})
    else:
        foreign = sorted(p.name for p in out.glob("*") if p.name not in _LITTER)
    if foreign:
        raise ValueError(
            f"{out} holds files that no build wrote, such as {foreign[0]}; "
            "move them, or give --out a new or empty folder"
        )


def install(site: Path, out: Path) -> None:
    """Copy beside ``out``, then swap by renaming, so that ``out`` is never half a site."""
    out.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=f".{out.name}-", dir=out.parent) as scratch:
        new, old = Path(scratch, "new"), Path(scratch, "old")
        shutil.copytree(site, new)
        (new / MANIFEST).write_text("\n".join(sorted(_contents(new))), "utf-8")
        require_replaceable(out)
        try:
            if out.exists():
                out.rename(old)
            new.rename(out)
        finally:
            if old.exists() and not out.exists():
                old.rename(out)
