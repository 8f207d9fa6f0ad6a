#!/usr/bin/env bash
# check.sh BUILD [STEP]: runs the programs under the limits and the OpenMP settings of a cluster.
# The address space is limited to each size from 100 to 700 MB, in steps of STEP MB.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
PATH=$(cd "$1/bin" && pwd):$PATH
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset OMP_NUM_THREADS

fail() {
  echo "FAILED: $*" >&2
  cat out err >&2
  exit 1
}

for setting in OMP_THREAD_LIMIT=1 OMP_DYNAMIC=true OMP_NUM_THREADS=64 OMP_PROC_BIND=true; do
  env "$setting" timeout 120 pep-iga -N 60 --threads 2 >out 2>err || fail "$setting"
done

# A program answers, or exits with 2 and names the memory.
answered=0
refused=0
under_limit() {
  local status=0 kind=$1 megabytes=$2
  shift 2
  (ulimit "$kind" $((megabytes * 1024)) && exec timeout 120 "$@") >out 2>err || status=$?
  if [ "$status" = 0 ]; then
    answered=$((answered + 1))
  elif [ "$status" = 2 ] && grep -q memory err; then
    refused=$((refused + 1))
  else
    fail "exit $status under ulimit $kind of $megabytes MB: $*"
  fi
}

for megabytes in $(seq 100 "${2:-50}" 700) 1200; do
  under_limit -v "$megabytes" pep-iga -N 2,3,4 --threads 2 --certificate c.json --worst-case w.json
  under_limit -v "$megabytes" pep-nolips -N 60
  under_limit -v "$megabytes" pep-lower-bound -N 3
  under_limit -v "$megabytes" sdp-solve "$root/tests/data/sdpa/arrow_3x3.dat-s"
  under_limit -v "$megabytes" pep-verify "$root/tests/data/certificates/iga.json"
  under_limit -d "$megabytes" pep-iga -N 5
done
# Here the memory runs out while the exact model is built, in GMP or outside it.
for megabytes in 205 215 230; do
  under_limit -v "$megabytes" pep-run cyclic-coordinate-descent -N 300
done
if compgen -G '.tightbound-*' >/dev/null; then fail "a half-written file is left"; fi

(ulimit -v 400000 && timeout 120 pep-iga -N 60 --threads 2) >out 2>err || fail "ulimit -v 400000"
echo "Under the limits, $answered runs answered and $refused named the memory."
