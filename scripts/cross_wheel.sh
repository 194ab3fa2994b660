#!/usr/bin/env bash
# Cross-builds a Linux aarch64 wheel (in wheelhouse/) on Debian 12, and runs the core's tests with it
# under qemu, on Debian's own arm64 Python. Needs g++-aarch64-linux-gnu, qemu-user and auditwheel.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# apt gets folders of its own, so the machine's packages stay as they are.
mkdir -p "$work"/apt/{lists,archives}/partial && touch "$work/apt/status"
apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Dir::Cache="$work/apt"
  -o Dir::State="$work/apt" -o Dir::State::status="$work/apt/status")
"${apt[@]}" update
"${apt[@]}" install --yes --download-only --no-install-recommends python3.11 libpython3.11-dev libstdc++6
for package in "$work"/apt/archives/*.deb; do dpkg --extract "$package" "$work/root"; done
# Its links are absolute, and would lead out of the folder.
ln -sf aarch64-linux-gnu/ld-linux-aarch64.so.1 "$work/root/lib/ld-linux-aarch64.so.1"

CXX=aarch64-linux-gnu-g++ CXXFLAGS="-idirafter $work/root/usr/include" \
  _PYTHON_HOST_PLATFORM=linux-aarch64 SETUPTOOLS_EXT_SUFFIX=.cpython-311-aarch64-linux-gnu.so \
  python3.11 -m pip wheel --quiet --no-deps --wheel-dir "$work/dist" . \
  --config-settings=cmake.define.CMAKE_SYSTEM_NAME=Linux \
  --config-settings=cmake.define.CMAKE_SYSTEM_PROCESSOR=aarch64 \
  --config-settings=cmake.define.PYBIND11_USE_CROSSCOMPILING=ON \
  --config-settings=cmake.define.Python_INCLUDE_DIR="$work/root/usr/include/python3.11"
AUDITWHEEL_LD_LIBRARY_PATH=/usr/aarch64-linux-gnu/lib \
  auditwheel repair --wheel-dir "$work/repaired" "$work"/dist/*.whl
mkdir -p wheelhouse && cp "$work"/repaired/*.whl wheelhouse/

platforms=(--platform=manylinux_2_{17,24,27,28,34,35}_aarch64 --platform=manylinux2014_aarch64)
python3.11 -m pip install --quiet --only-binary=:all: "${platforms[@]}" --target "$work/site" \
  "$work"/repaired/*.whl highspy pytest
arm=(env PYTHONPATH="$work/site" qemu-aarch64 -L "$work/root" "$work/root/usr/bin/python3.11")
"${arm[@]}" -m unitcommit solve six-bus --threads 2
"${arm[@]}" -m pytest --quiet -p no:cacheprovider tests/core/test_{unit_program,move_cache,paper_operators}.py
