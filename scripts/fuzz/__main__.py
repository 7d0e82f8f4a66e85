"""Fuzz one of our parsers with Atheris: any input must give a result or an InputError, quickly.

The corpus and the inputs that fail are kept in a folder, so a second run goes on from the first.
"""

import argparse
import sys
import tempfile
import time
import traceback
import warnings
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from random import Random

from .mutation import Mutator

HUNG = 120  # seconds
ROOM = 700  # bytes beyond the longest sample; long inputs would take up all the time
BLIND_SHARE = 0.15  # of the mutations, which are left to libFuzzer's own changes of bytes

atheris = import_module("atheris")
with atheris.instrument_imports(include=["phaseplane"]):
    from phaseplane.engine.basics import InputError

    from .targets import TARGETS, Target


def checked(target: Target, findings: Path) -> Callable[[bytes], None]:
    """Keeps the first input that fails at each place, and lets the search go on."""

    def keep(name: str, data: bytes, details: str) -> None:
        if not (findings / name).exists():
            (findings / name).write_bytes(data)
            print(f"FINDING {findings / name}\n{details}", flush=True)

    def run(data: bytes) -> None:
        began = time.process_time()
        try:
            target.read(data)
        except InputError:
            pass
        except Exception as error:
            place = traceback.extract_tb((error.__cause__ or error).__traceback__)[-1]
            keep(f"{Path(place.filename).stem}-{place.lineno}", data, traceback.format_exc(-6))
        if (seconds := time.process_time() - began) > target.slow:
            keep(f"slow-{seconds:.0f}", data, f"{len(data)} bytes took {seconds:.1f} s")

    return run


def mutations(target: Target) -> Callable[[bytes, int, int], bytes]:
    words = target.words()

    def mutate(data: bytes, most: int, seed: int) -> bytes:
        random = Random(seed)
        if random.random() < BLIND_SHARE:
            return bytes(atheris.Mutate(data, most))
        return target.mutate(Mutator(random, words), data)[:most]

    return mutate


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m scripts.fuzz", description=__doc__)
    parser.add_argument("target", choices=list(TARGETS))
    parser.add_argument("--seconds", type=int, default=300)
    parser.add_argument("--folder", type=Path, default=Path(tempfile.gettempdir(), "fuzz"))
    options = parser.parse_args()
    target = TARGETS[options.target]
    corpus, findings = (options.folder / options.target / name for name in ("corpus", "findings"))
    for folder in (corpus, findings):
        folder.mkdir(parents=True, exist_ok=True)
    samples = target.samples()
    longest = max(map(len, samples)) + ROOM
    for number, sample in enumerate(samples):
        target.read(sample)  # it must be accepted, and what loads late is not timed
        (corpus / f"sample-{number}").write_bytes(sample)
    warnings.simplefilter("error", RuntimeWarning)
    flags = [f"-max_total_time={options.seconds}", f"-timeout={HUNG}", f"-max_len={longest}"]
    flags += ["-mutate_depth=3", "-entropic_scale_per_exec_time=1", "-print_final_stats=1"]
    flags += [f"-artifact_prefix={findings}/"]
    arguments = [sys.argv[0], *flags, str(corpus)]
    atheris.Setup(arguments, checked(target, findings), custom_mutator=mutations(target))
    atheris.Fuzz()


main()
