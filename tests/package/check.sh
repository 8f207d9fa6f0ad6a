#!/usr/bin/env bash
# check.sh BUILD: builds this folder's project outside the checkout, once against the installed
# package and once through FetchContent from the checkout's HEAD.
set -euo pipefail

root=$(cd "$(dirname "$0")/../.." && pwd)
build=$(cd "$1" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -r "$root/tests/package" "$work/project"

consume() {
  local name=$1
  shift
  cmake -S "$work/project" -B "$work/$name" -G Ninja --log-level=WARNING "$@"
  cmake --build "$work/$name" --parallel "$(nproc)" | tail -n 20
  "$work/$name/own_sdp"
  "$work/$name/own_pep"
  "$work/$name/release_client" "$work/project/release"
  ldd "$work/$name/own_pep" | grep 'libopenblas.so.0 => .*openmp'
}

# The installed tree is moved, to show that it names no folder of its own or of the checkout.
cmake --install "$build" --prefix "$work/first" >/dev/null
mv "$work/first" "$work/prefix"
if grep -rF --include='*.cmake' -e "$root" -e "$work" "$work/prefix"; then exit 1; fi
"$work/prefix/bin/pep-nolips" -N 4 --json | grep -E '"value":0\.(2500000|2499999)'
readelf -d "$work/prefix/bin/pep-nolips" | grep 'PATH.*openblas-openmp'
consume installed -DCMAKE_PREFIX_PATH="$work/prefix"

# Debug without symbols compiles fastest.
consume fetched -DTIGHTBOUND_URL="file://$root" -DTIGHTBOUND_TAG="$(git -C "$root" rev-parse HEAD)" \
  -DCMAKE_BUILD_TYPE=Debug -DCMAKE_CXX_FLAGS_DEBUG=-O0
