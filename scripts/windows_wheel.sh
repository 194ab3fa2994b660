#!/usr/bin/env bash
# Cross-builds a Windows wheel with OpenMP (in wheelhouse/) on Debian 12, and runs the tests on it
# under wine, with conda-forge's CPython. Needs g++-mingw-w64-x86-64-posix, wine64 and micromamba.
# Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$PWD/build/windows
root=$work/python
[ -f "$root/python.exe" ] ||
  micromamba create --quiet --yes --prefix "$root" --platform win-64 --channel conda-forge python=3.11

# The build's own tools must be Linux's, so they are installed before the platform is changed.
python3.11 -m venv "$work/tools"
"$work/tools/bin/pip" install --quiet build cmake cmeel-eigen ninja pybind11 scikit-build-core

# The compiler's runtimes are linked in, so the wheel needs no DLL of its own.
rm -rf "$work/dist" "$work/site/unitcommit"*
gomp=$(x86_64-w64-mingw32-g++-posix -print-file-name=libgomp.a)
CXX=x86_64-w64-mingw32-g++-posix CXXFLAGS=-Wa,-mbig-obj LDFLAGS=-static \
  _PYTHON_HOST_PLATFORM=win-amd64 SETUPTOOLS_EXT_SUFFIX=.cp311-win_amd64.pyd \
  PATH="$work/tools/bin:$PATH" python -m build --wheel --no-isolation --outdir "$work/dist" \
  --config-setting=build-dir="$work/objects" \
  --config-setting=cmake.define.CMAKE_SYSTEM_NAME=Windows \
  --config-setting=cmake.define.CMAKE_SYSTEM_PROCESSOR=AMD64 \
  --config-setting=cmake.define.PYBIND11_USE_CROSSCOMPILING=ON \
  --config-setting=cmake.define.OpenMP_gomp_LIBRARY="$gomp" \
  --config-setting=cmake.define.Python_INCLUDE_DIR="$root/include" \
  --config-setting=cmake.define.Python_LIBRARY="$root/libs/python311.lib"
mkdir -p wheelhouse && cp "$work"/dist/*.whl wheelhouse/

python3.11 -m pip install --quiet --upgrade --only-binary=:all: --platform=win_amd64 --target "$work/site" \
  "$work"/dist/*.whl colorama defusedxml highspy matplotlib openpyxl pandas plotly pyarrow pytest scipy tzdata

# Wine's own C runtime lacks functions that NumPy needs, and its console needs piped streams.
export WINEPREFIX=$work/prefix WINEDEBUG=-all WINEDLLOVERRIDES=ucrtbase=n,b
export WINEPATH="Z:$root;Z:$root/Library/bin" PYTHONPATH="Z:$work/site"
echo 'import sys; sys.modules["_wmi"] = None' >"$work/site/sitecustomize.py"
windows() { true | wine "$root/python.exe" "$@" 2>&1 | cat; }
windows -c 'from unitcommit import _core; assert _core.has_openmp()'
windows -m unitcommit solve six-bus --threads 2
[ $# -gt 0 ] || set -- tests/{core,model,cli,simulation,solving}
# Under wine, Python's own process pools hang on their pipes.
windows -m pytest --quiet -p no:cacheprovider -o faulthandler_timeout=120 -m "not slow" -k "not processes" "$@"
