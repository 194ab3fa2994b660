#!/usr/bin/env bash
# Makes .venv if it is missing, and installs the checkout into it with the given extras.
set -euo pipefail
cd "$(dirname "$0")/.."
[ -x .venv/bin/pip ] || python3 -m venv .venv
.venv/bin/pip install --quiet --config-settings=build-dir=build/release ".${1:+[$1]}"
