"""Run the named parts of the benchmark, or all of them, and print a Markdown table."""

import os
import platform
import sys

from .parts import PARTS, run_part
from .timing import HEADER


def main(names: list[str]) -> None:
    if unknown := set(names) - set(PARTS):
        sys.exit(f"No benchmark is called {', '.join(unknown)}. There are: {', '.join(PARTS)}.")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print(HEADER, flush=True)
    for name in names or PARTS:
        if not run_part(name):
            sys.exit(f"The {name} benchmark failed.")


main(sys.argv[1:])
