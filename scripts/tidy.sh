#!/usr/bin/env bash
# Runs clang-tidy on the C++. Files are joined a folder at a time, as parsing headers takes longest.
set -euo pipefail
cd "$(dirname "$0")/.."
units=build/tidy
mkdir -p "$units"
for folder in cpp/*/; do
  for source in "$folder"*.cpp; do
    echo "#include \"$PWD/$source\"  // NOLINT(bugprone-suspicious-include)"
  done >"$units/$(basename "$folder").cpp"
done
read -ra includes <<<"$(python -m pybind11 --includes | sed 's/-I/-isystem/g')"
includes+=(-isystem "$(python -c 'import site; print(site.getsitepackages()[0])')/cmeel.prefix/include/eigen3")
printf '%s\n' "$units"/*.cpp |
  xargs -P "$(nproc)" -I{} clang-tidy --quiet {} -- -std=c++17 -Wall -Wextra -I"$PWD/cpp" "${includes[@]}"
