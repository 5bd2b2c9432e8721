"""Other solvers for the tests: real ones, and scripts that behave as real ones were seen to."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from flowbatch.data import InputError
from flowbatch.solvers import solve
from flowbatch.solvers.backends.registry import find_executable

ON_POSIX = pytest.mark.skipif(sys.platform == "win32", reason="it runs a script, or sends SIGINT")
POUNCE = "pounce()"
_POUNCE = str(find_executable("pounce"))
_PRELUDE = r'''
import json, os, re, signal, subprocess, sys, time
from pathlib import Path

if "-v" in sys.argv:
    sys.exit(print("version 24.1.1"))
given = Path(sys.argv[1]).read_text()
files = [Path(name) for name in (*sys.argv[1:], "couenne.opt") if Path(name).is_file()]
sent = {
    "arguments": sys.argv[1:],
    "beside": sorted(os.listdir(Path(sys.argv[1]).parent)),
    "libraries": os.environ.get("LD_LIBRARY_PATH", os.environ.get("DYLD_LIBRARY_PATH", "")),
}
if not (HOME / "sent.json").exists():
    (HOME / "sent.json").write_text(json.dumps(sent | {f.suffix: f.read_text() for f in files}))
sol = Path(sys.argv[1]).with_suffix(".sol")


def pounce(*options, code=None, message=None):
    """Solve for real, and then say something else of the point. Return the objective."""
    command = [POUNCE, sys.argv[1], "-AMPL", *options]
    log = subprocess.run(command, capture_output=True, text=True).stdout
    if code is not None:
        body = sol.read_text().partition("Options")[2].partition("objno")[0]
        sol.write_text(f"{message}\n\nOptions{body}objno 0 {code}\n")
    return float(re.findall(r"^Objective\.+:.* (\S+)$", log, re.MULTILINE)[-1])


def say(code, message, value=None):
    """Answer with no point, or with every variable at `value`."""
    columns, rows = map(int, given.splitlines()[1].split()[:2])
    values = [] if value is None else [value] * columns
    lines = [message, "", "Options", 3, 1, 1, 0, rows, 0, columns, len(values), *values]
    sol.write_text("\n".join(map(str, [*lines, f"objno 0 {code}\n"])))


def baron(bound, run=1, model=1, missing_bounds=0):
    """Give these statuses, with the starting point unless it is infeasible, in BARON's files."""
    res, tim = (Path(re.search(name + r'Name: "(.*)"', given)[1]) for name in ("Res", "Tim"))
    start = re.findall(r"(\w+): (\S+);", given.partition("STARTING_POINT")[2])
    tim.write_text(f"model 1 1 1 1 {bound} 1e9 {run} {model} {missing_bounds} 1 1 1 0.1 0.1")
    if model == 2:
        return res.write_text("*** Problem is infeasible ***")
    res.write_text(
        "***\n\n\n>>> Objective value is: 0\n\n\n"
        + "".join(f"x 0 {value}\n" for _, value in start)
        + "\n\nThe best solution found is:\n\nvariable xlo xbest xup\n"
        + "".join(f"  {name}\t0\t{value}\t0\n" for name, value in start)
        + "\nThe above solution has an objective value of: 0\n"
    )


def until_interrupted():
    """As Couenne: go on after one SIGINT, and leave at once on a second."""
    signals = []
    signal.signal(signal.SIGINT, lambda *_: os._exit(1) if signals else signals.append(1))
    (HOME / "ready").touch()
    while not signals:
        time.sleep(0.01)
    time.sleep(0.3)
'''


def stand_in(name, action=""):
    """A program that records what it is first sent, and then does `action`."""
    path = Path(name).absolute()
    path.parent.mkdir(parents=True, exist_ok=True)
    places = f"HOME, POUNCE = Path({str(Path.cwd())!r}), {_POUNCE!r}"
    script = f"#!{sys.executable} -IS\nfrom pathlib import Path\n{places}{_PRELUDE}\n{action}\n"
    path.write_bytes(script.encode())
    path.chmod(0o755)
    return path


def solve_if_licensed(*shop, **keywords):
    """Skips the test, in the solver's words, if its licence has expired or refuses the size."""
    try:
        return solve(*shop, **keywords)
    except InputError as error:
        if "the licence of" in str(error):
            pytest.skip(str(error))
        raise


def by_pounce(path):
    """Have a real outside solver answer an .nl file."""
    subprocess.run([_POUNCE, path, "-AMPL"], check=True, capture_output=True)
    return Path(path).with_suffix(".sol")


def sent():
    return json.loads(Path("sent.json").read_text())
