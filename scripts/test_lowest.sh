#!/usr/bin/env bash
# Runs the tests on the lowest declared version of each dependency. Needs Python 3.11.
set -euo pipefail
cd "$(dirname "$0")/.."
python3.11 -m venv --clear build/lowest
source build/lowest/bin/activate
pip install --quiet uv
uv pip install --quiet --resolution=lowest-direct --only-binary=:all: --no-binary=unitcommit \
  --requirements pyproject.toml --extra test .
pytest --quiet --numprocesses=auto "$@"
