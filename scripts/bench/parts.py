"""The parts of the benchmark. Each runs in a process of its own, so none inherits a heap."""

import importlib
from multiprocessing import get_context

PARTS = ("solver", "slider", "analysis", "bifurcations", "documents", "fitting", "launch", "memory")


def run_part(name: str) -> bool:
    """Print a part's rows, and say whether it came to its end."""
    process = get_context("spawn").Process(target=_print_rows, args=(name,))
    process.start()
    process.join()
    return process.exitcode == 0


def _print_rows(name: str) -> None:
    for row in importlib.import_module(f".{name}", __package__).rows():
        print(row, flush=True)
