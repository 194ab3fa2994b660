#!/usr/bin/env bash
# Builds the checkout and runs the tests. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/setup.sh test
.venv/bin/pytest --quiet --numprocesses=auto "$@"
