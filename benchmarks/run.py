"""Run the benchmarks, and write their figures into the book's page on speed.

``python benchmarks/run.py [AREA...]`` remeasures those areas, or all of them.
"""

import datetime
import os
import platform
import re
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
PAGE = HERE.parent / "book/reproducibility/speed.md"
SECTION = re.compile(r"(<!-- bench: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def machine():
    info = Path("/proc/cpuinfo")
    name = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return (
        f"Measured on {datetime.date.today()} with Python {platform.python_version()}, on "
        f"{platform.system()} {platform.machine()} with {os.cpu_count()} cores"
        f"{f' ({name[1]})' if name else ''}."
    )


def remeasure(area):
    print(f"Measuring {area}", file=sys.stderr)
    command = [sys.executable, HERE / f"{area}.py"]
    report = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.strip()
    print(report, end="\n\n", flush=True)

    def replace(match):
        return (
            f"{match[1]}\n{report}\n\n*{machine()}*\n\n{match[3]}" if match[2] == area else match[0]
        )

    PAGE.write_text(SECTION.sub(replace, PAGE.read_text("utf-8")), "utf-8")


if __name__ == "__main__":
    areas = [match[2] for match in SECTION.finditer(PAGE.read_text("utf-8"))]
    if unknown := set(sys.argv[1:]) - set(areas):
        sys.exit(f"no benchmark is called {', '.join(unknown)}; choose from {', '.join(areas)}")
    for area in sys.argv[1:] or areas:
        remeasure(area)
