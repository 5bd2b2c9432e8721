"""The examples in the README and docs/ run, and the pages keep up with the code."""

import importlib
import re
import shlex
import shutil
import subprocess

import pyomo.environ as pyo
import pytest
from helpers import EXAMPLES, ROOT, small_shop, written

from flowbatch.data import Instance, Machine, load_instance
from flowbatch.model import build_model
from flowbatch.model.editing.residuals import equation_of
from flowbatch.solvers.backends.registry import find_executable
from flowbatch.solvers.result import ResultFile

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def text_of(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(cli, page):
    shutil.copytree(EXAMPLES, "examples")
    names = {}
    for language, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
            assert "result" not in names or names["result"].schedule is not None
        elif language in ("toml", "csv"):
            assert load_instance(written(f"shop.{language}", code)).machines
        elif language == "sh":
            for program, *arguments in (shlex.split(line, True) for line in code.splitlines()):
                if program == "flowbatch":
                    assert cli(*arguments).code == 0
                elif program == "pounce":
                    subprocess.run([find_executable(program), *arguments], check=True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    for name, anchor in links:
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall("^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings]


def test_every_equation_is_documented_under_its_number():
    model = build_model(small_shop(max_batch=8), 3)
    for part in model.component_objects((pyo.Constraint, pyo.Objective)):
        assert f"| {equation_of(part)[0]} | `{part.name}` |" in text_of("model.md")


def test_every_key_of_a_file_is_documented():
    keys = {*Instance.model_fields, *Machine.model_fields, *ResultFile.model_fields}
    assert keys <= set(re.findall(r"`(\w+)`", text_of("files.md")))


@pytest.mark.parametrize("package", ["data", "model", "solvers", "reports", "scripts"])
def test_the_public_names_are_the_documented_ones(package):
    module = importlib.import_module(f"flowbatch.{package}")
    row = re.search(rf"\| `flowbatch.{package}` \|(.*)", text_of("python.md"))[1]
    assert sorted(re.findall(r"`(\w+)`", row)) == sorted(module.__all__)
    assert all(getattr(module, name).__doc__ for name in module.__all__)
