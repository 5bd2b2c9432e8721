"""Print pip constraints that hold each package that users install at its oldest allowed version."""

import re
import tomllib
from pathlib import Path

FOR_DEVELOPERS = ("docs", "test")

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
requirements = list(project["dependencies"])
for extra, own in project["optional-dependencies"].items():
    if extra not in FOR_DEVELOPERS:
        requirements += own
for requirement in requirements:
    if oldest := re.match(r"([\w-]+)(?:\[.*\])?>=([\d.]+)", requirement):
        print(f"{oldest[1]}=={oldest[2]}")
