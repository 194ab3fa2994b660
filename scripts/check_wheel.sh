#!/usr/bin/env bash
# Builds an sdist, a wheel from it and a repaired wheel (in wheelhouse/), then solves with that
# wheel with no compiler on the path, and on an emulated CPU without AVX2. Needs qemu-user.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
python -m build --outdir "$work/dist" >"$work/build.log" || { cat "$work/build.log"; exit 1; }
auditwheel repair --wheel-dir "$work/repaired" "$work"/dist/*.whl 2>/dev/null
python -m zipfile --list "$work"/repaired/*.whl | grep libgomp
mkdir -p wheelhouse && cp "$work"/repaired/*.whl wheelhouse/
python -m venv "$work/clean"
"$work/clean/bin/pip" install --quiet --only-binary=:all: "$work"/repaired/*.whl
cd "$work"
solve=(clean/bin/python -m unitcommit solve kazarlis-100 --threads 2 --generations 3 --quiet)
env -i PATH="$work/clean/bin" "${solve[@]}" --output native.json
if [ "$(uname -m)" = x86_64 ]; then
  qemu-x86_64 -cpu Nehalem "${solve[@]}" --output emulated.json
  diff <(grep '"G' native.json) <(grep '"G' emulated.json)
  echo "The schedule is the same without AVX2."
fi
