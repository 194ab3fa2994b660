#!/usr/bin/env bash
# Repairs a wheel (into wheelhouse/), then solves with it with no compiler on the path, and on an
# emulated CPU without AVX2. Needs qemu-user and auditwheel. It takes the wheel that setup.sh has
# built or, given a Python, builds one for that.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"${1:-python}" -m venv "$work/clean"
{
  [ $# -eq 0 ] || "$work/clean/bin/pip" wheel --no-deps --no-cache-dir --wheel-dir "$work/dist" .
  [ $# -gt 0 ] || cp -r build/wheel "$work/dist"
  auditwheel repair --wheel-dir "$work/repaired" "$work"/dist/*.whl
} >"$work/build.log" 2>&1 || { cat "$work/build.log"; exit 1; }
python -m zipfile --list "$work"/repaired/*.whl | grep libgomp
mkdir -p wheelhouse && cp "$work"/repaired/*.whl wheelhouse/
"$work/clean/bin/pip" install --quiet --only-binary=:all: "$work"/repaired/*.whl
cd "$work"
for case in kazarlis-100 six-bus; do
  solve=(clean/bin/python -m unitcommit solve "$case" --threads 2 --generations 2 --quiet)
  env -i PATH="$work/clean/bin" "${solve[@]}" --output native.csv
  if [ "$(uname -m)" = x86_64 ]; then
    # With no environment, as that may name a CPU for NumPy's BLAS.
    env -i "$(command -v qemu-x86_64)" -cpu Nehalem "${solve[@]}" --output emulated.csv
    cmp native.csv emulated.csv
    echo "The schedule of $case is the same without AVX2."
  fi
done
