#!/usr/bin/env bash
# Makes .venv if it is missing, and installs the checkout into it with the given extras. The wheel
# stays in build/wheel.
set -euo pipefail
cd "$(dirname "$0")/.."
[ -x .venv/bin/pip ] || python3 -m venv .venv
rm -rf build/wheel
.venv/bin/pip wheel --quiet --no-deps --wheel-dir build/wheel --config-settings=build-dir=build/release .
wheel=$(echo build/wheel/*.whl)
.venv/bin/pip install --quiet --force-reinstall --no-deps "$wheel"
.venv/bin/pip install --quiet "$wheel${1:+[$1]}"
