#!/usr/bin/env bash
# check.sh BUILD: builds this folder's project outside the checkout, once against the installed
# package and once through FetchContent from the checkout's HEAD; and unpacks CPack's two packages.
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
  ldd "$work/$name/own_pep" | grep 'libopenblas.so.0 => .*openmp'
}

check_programs() {
  "$1/bin/pep-nolips" -N 4 --json | grep -E '"value":0\.(2500000|2499999)'
  readelf -d "$1/bin/pep-nolips" | grep 'PATH.*openblas-openmp'
  test -f "$1/include/tightbound/pep.hpp"
}

# The installed tree is moved, to show that it names no folder of its own or of the checkout.
cmake --install "$build" --prefix "$work/first" >/dev/null
mv "$work/first" "$work/prefix"
if grep -rF --include='*.cmake' -e "$root" -e "$work" "$work/prefix"; then exit 1; fi
check_programs "$work/prefix"
consume installed -DCMAKE_PREFIX_PATH="$work/prefix"

# Debug without symbols compiles fastest.
consume fetched -DTIGHTBOUND_URL="file://$root" -DTIGHTBOUND_TAG="$(git -C "$root" rev-parse HEAD)" \
  -DCMAKE_BUILD_TYPE=Debug -DCMAKE_CXX_FLAGS_DEBUG=-O0

cpack --config "$build/CPackConfig.cmake" -B "$work/dist" >/dev/null
dpkg-deb --field "$work"/dist/*.deb Depends | grep libopenblas-openmp-dev
dpkg-deb --extract "$work"/dist/*.deb "$work/deb"
check_programs "$work/deb/usr"
mkdir "$work/tar"
tar -xf "$work"/dist/*.tar.gz -C "$work/tar" --strip-components 1
check_programs "$work/tar"
