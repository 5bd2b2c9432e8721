"""The command line, sweeps, and the reproduction of the paper."""

import os

__all__ = ["main"]


def main() -> None:
    """Run the `flowbatch` command."""
    # The matrices are small and sparse: more threads only spin, and slow a sweep's other workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from .cli import app

    app(prog_name="flowbatch")
