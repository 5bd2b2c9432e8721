"""Time a whole process, imports and all. The peak memory needs Linux or macOS."""

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

CASES = Path(__file__).parents[1] / "tests" / "cases"
FLOWBATCH = (sys.executable, "-m", "flowbatch.scripts")


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    output: str

    @property
    def result(self) -> dict[str, Any]:
        return json.loads(self.output)


def timed(*command: object) -> Run:
    began = time.perf_counter()
    words = list(map(str, command))
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    cached = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}  # as an installed package's bytecode is
    with subprocess.Popen(words, env=cached, **pipes) as process:
        output = process.stdout.read().decode() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {' '.join(words)}")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return Run(time.perf_counter() - began, megabytes, output)


def solved(*arguments: object) -> Run:
    return timed(*FLOWBATCH, "solve", *arguments, "--json")
