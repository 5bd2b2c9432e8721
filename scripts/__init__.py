"""The command line, sweeps, and the reproduction of the paper."""

import atexit
import gc
import io
import os
import sys

__all__ = ["main"]


def main() -> None:
    """Run the `flowbatch` command."""
    tune_process()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # Windows redirects in a code page with no ℓ
    from .cli import app

    app(prog_name="flowbatch")


def tune_process() -> None:
    """Settings for a process that is ours alone, which a library call must not impose."""
    # The matrices are small and sparse: more threads only spin, and slow a sweep's other workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(30_000)  # a model is many small objects, and none is garbage as it is built
    atexit.register(gc.freeze)  # nor is a last look for garbage of any use
