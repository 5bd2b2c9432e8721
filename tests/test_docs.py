"""The examples in the README and docs/ run, and the pages keep up with the code."""

import importlib
import inspect
import re
import shlex
import shutil
import subprocess

import pyomo.environ as pyo
import pytest
from helpers import EXAMPLES, ROOT, small_shop, written

from flowbatch.data import Instance, Machine, Order, load_instance
from flowbatch.model import build_model
from flowbatch.model.editing.residuals import equation_of
from flowbatch.solvers.backends.registry import find_executable
from flowbatch.solvers.result import ResultFile
from flowbatch.solvers.search.tuning import TUNING

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
RUN_ELSEWHERE = [["reproduce", "--out", "paper"]]  # by tests/scripts/test_paper.py
PACKAGES = ["data", "model", "solvers", "reports", "scripts"]


def text_of(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def run_commands(cli, code):
    """Run those of flowbatch and pounce, and return what flowbatch printed last."""
    printed = ""
    for program, *arguments in filter(None, (shlex.split(x, True) for x in code.splitlines())):
        if program == "flowbatch" and arguments not in RUN_ELSEWHERE:
            ran = cli(*arguments)
            assert ran.code == 0, ran.err
            printed = ran.words
        elif program == "pounce":
            subprocess.run([find_executable(program), *arguments], check=True)
    return printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(cli, brief_search, monkeypatch, page):
    monkeypatch.setitem(vars(TUNING), "cheap_operations", 500)  # not every N, under an edit
    shutil.copytree(EXAMPLES, "examples")
    names, printed = {}, ""
    for language, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        if file_name := re.match(r"# (\w+\.py)\n", code):
            written(file_name[1], code)
        elif language == "python":
            exec(compile(code, page.name, "exec"), names)
            assert "result" not in names or names["result"].schedule is not None
        elif language in ("toml", "csv"):
            assert load_instance(written(f"shop.{language}", code)).machines
        elif language == "sh":
            printed = run_commands(cli, code)
        elif language == "text" and page.name.startswith("tutorial"):
            assert " ".join(code.split()) in printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    for name, anchor in links:
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall("^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings]


def test_the_guide_for_contributors_names_files_that_exist():
    guide = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")
    paths = re.findall(rf"`((?:{'|'.join(PACKAGES)}|tests|docs)/[\w/.]*)`", guide)
    assert len(paths) > 20
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_every_equation_is_documented_under_its_number():
    model = build_model(small_shop(max_batch=8), 3)
    for part in model.component_objects((pyo.Constraint, pyo.Objective)):
        assert f"| {equation_of(part)[0]} | `{part.name}` |" in text_of("model.md")


def test_every_key_of_a_file_is_documented():
    keys = {key for kind in (Instance, Machine, Order, ResultFile) for key in kind.model_fields}
    assert keys - set(re.findall(r"`(\w+)`", text_of("files.md"))) == set()


def public_callables(package):
    """What the package exports, and the public methods of its classes."""
    module = importlib.import_module(f"flowbatch.{package}")
    for name in module.__all__:
        yield (exported := getattr(module, name))
        if inspect.isclass(exported):
            own = (key for key in vars(exported) if not key.startswith(("_", "model_")))
            yield from filter(inspect.isfunction, (vars(exported)[key] for key in own))


def undescribed(public):
    """What the docstring's list of arguments lacks, and what it has that is no argument."""
    if not public.__doc__:
        return {"its docstring"}
    if inspect.isclass(public) and issubclass(public, Exception):
        return set()
    listed = re.search(r"^Args:\n((?: .*\n?)+)", inspect.getdoc(public), re.MULTILINE)
    described = set(re.findall(r"^    \**(\w+): ", listed[1] if listed else "", re.MULTILINE))
    return described ^ (set(inspect.signature(public).parameters) - {"self"})


@pytest.mark.parametrize("package", PACKAGES)
def test_the_api_reference_describes_every_public_argument(package):
    assert f"::: flowbatch.{package}\n" in text_of("api.md")
    gaps = {public.__qualname__: undescribed(public) for public in public_callables(package)}
    assert {name: gap for name, gap in gaps.items() if gap} == {}
