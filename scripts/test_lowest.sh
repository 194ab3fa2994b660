#!/usr/bin/env bash
# Runs the tests on the lowest declared version of each dependency. Needs Python 3.11.
set -euo pipefail
cd "$(dirname "$0")/.."
python3.11 -m venv --clear build/lowest
source build/lowest/bin/activate
pip install --quiet uv
uv pip install --quiet --resolution=lowest-direct --only-binary=:all: --no-binary=unitcommit \
  --requirements pyproject.toml --extra={milp,network,plot,tables,matpower,dask} . \
  "pytest>=8" "pytest-xdist>=3" "playwright>=1.40"
pytest --quiet --numprocesses=auto -k "not pypsa" "$@"
# PyPSA needs a newer pandas and NumPy than the rest does, so it comes second.
uv pip install --quiet --upgrade "$(grep -o 'pypsa>=[0-9.]*' pyproject.toml | sed 's/>=/==/')"
pytest --quiet --numprocesses=auto -k pypsa "$@"
