"""The package as a user installs it."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

from helpers import ROOT, written
from pytest import approx

FOLDERS = ["data", "model", "solvers", "reports", "scripts"]


def python(*arguments, **environment):
    command = [sys.executable, *arguments]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_wheel_solves_from_a_folder_with_a_model_py():
    for name in FOLDERS:
        shutil.copytree(ROOT / name, Path("source", name))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, "source")
    flags = ["--no-deps", "--no-index", "--no-build-isolation", "--target", "site"]
    python("-m", "pip", "install", *flags, "./source")
    shutil.rmtree("source")
    assert not {path.name for path in Path("site").iterdir()} & set(FOLDERS)

    for name in FOLDERS:
        written(f"{name}.py", "raise SystemExit('the wrong module')")
    # -S leaves out the editable install, and -m puts this folder first on the path.
    path = os.pathsep.join(["site", sysconfig.get_path("purelib"), sysconfig.get_path("platlib")])
    command = ["-S", "-m", "flowbatch.scripts"]
    out = python(*command, "solve", "paper:12", "--json", "--out", "plan.html", PYTHONPATH=path)
    assert json.loads(out)["flow_time"] == approx(52_860.6, abs=0.05)
    python(*command, "init", "shop.toml", PYTHONPATH=path)


def test_help_imports_nothing_heavy(spawn):
    out, err = spawn("solve", "--help", PYTHONPROFILEIMPORTTIME="1").communicate()
    assert "--whole-parts" in out
    assert "typer" in err
    assert not re.search(r"\b(numpy|pandas|pyomo|casadi|matplotlib)\b", err)


def test_imports_go_only_to_an_earlier_folder():
    for place, folder in enumerate(FOLDERS):
        for path in ROOT.glob(f"{folder}/**/*.py"):
            dots = re.escape("." * len(path.relative_to(ROOT).parts))
            imported = re.findall(rf"from {dots}(\w+)", path.read_text(encoding="utf-8"))
            assert set(imported) <= set(FOLDERS[:place]), path
