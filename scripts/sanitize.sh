#!/usr/bin/env bash
# Runs the core under the address and undefined-behaviour sanitizers. Needs g++.
set -euo pipefail
cd "$(dirname "$0")/.."
target=build/sanitized
python -m pip install --quiet --upgrade --target "$target/package" . \
  --config-settings=build-dir="$target/objects" --config-settings=cmake.define.UC_SANITIZE=ON \
  --config-settings=install.strip=false
# Python is not built with the sanitizers, so they are preloaded, and its own leaks are ignored.
LD_PRELOAD="$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)" \
  ASAN_OPTIONS=detect_leaks=0:quarantine_size_mb=32 PYTHONPATH="$target/package" \
  python -m scripts.exercise_core
