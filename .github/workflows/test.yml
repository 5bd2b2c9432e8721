# This workflow has never been run: only actionlint has checked it. .ci/run, on Linux, is the CI
# that has. So a first run on Windows or macOS may well find faults, in the package or its tests.
name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    name: ${{ matrix.os }}, Python ${{ matrix.python }}, ${{ matrix.versions }} versions
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.13"]
        versions: [newest]
        include:
          - {os: ubuntu-latest, python: "3.11", versions: oldest}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - name: Pin the oldest declared versions
        if: matrix.versions == 'oldest'
        run: |
          python .github/oldest_versions.py > "$RUNNER_TEMP/oldest.txt"
          echo "PIP_CONSTRAINT=$RUNNER_TEMP/oldest.txt" >> "$GITHUB_ENV"
      - name: Run a planner's first commands, with no extras and in the system's own encoding
        run: |
          python -m pip install --editable .
          cd "$RUNNER_TEMP"
          flowbatch --help
          flowbatch solvers
          flowbatch init shop.xlsx
          flowbatch solve shop.xlsx --out plan.html --out plan.xlsx --gantt gantt.png
      - name: Run the tests
        env:
          PYTHONUTF8: "1" # the tests read their own files without naming an encoding
        run: |
          python -m pip install --editable ".[test]"
          python -m pytest -q -n auto

  lint:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: make lint docs
