#!/usr/bin/env bash
# Runs the core under the address and undefined-behaviour sanitizers. Needs g++.
set -euo pipefail
cd "$(dirname "$0")/.."
target=build/sanitized
# It is built from the sdist, which shows that to be whole.
rm -rf "$target"
python -m build --sdist --outdir "$target" >/dev/null 2>&1
python -m pip install --quiet --no-cache-dir --target "$target/package" "$target"/*.tar.gz \
  --config-settings=cmake.define.UC_SANITIZE=ON \
  --config-settings=install.strip=false
# Python is not built with the sanitizers, so they are preloaded, and its own leaks are ignored.
LD_PRELOAD="$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)" \
  ASAN_OPTIONS=detect_leaks=0:quarantine_size_mb=32 PYTHONPATH="$target/package" \
  python -m scripts.exercise_core
