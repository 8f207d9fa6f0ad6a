#!/usr/bin/env bash
# Builds what users get, by `make package` and by pip from the checkout's git URL. Each must compute
# the paper's Table 1 outside the checkout, on this CPU and on an emulated one without AVX. The
# emulator takes minutes for the last two rows, so it computes them only with --whole. The packages are
# left in dist/.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

rm -f "$root"/dist/tightbound*
make -s -C "$root" package | tail -n 3
tar -xf "$root"/dist/*.tar.gz --strip-components 1
dpkg-deb --field "$root"/dist/*.deb Depends | grep libopenblas-openmp-dev
dpkg-deb --extract "$root"/dist/*.deb deb
cmp bin/pep-nolips deb/usr/bin/pep-nolips
readelf -d bin/pep-nolips | grep 'PATH.*openblas-openmp'
test -f include/tightbound/pep.hpp -a -f deb/usr/include/tightbound/pep.hpp

# A build folder as deep in pip's clone as build/ is here lets ccache share the libraries' objects.
python3 -m venv venv
TMPDIR=$work CCACHE_BASEDIR=$work venv/bin/pip wheel --quiet --no-deps --wheel-dir "$root/dist" \
  --config-settings build-dir=build-wheel "git+file://$root@$(git -C "$root" rev-parse HEAD)"
venv/bin/pip install --quiet "$root"/dist/*.whl

# Reads rows of N, status and value. NoLips has the worst case 1/N.
check_table() {
  awk -v sizes="$sizes" '{ print } $2 == "optimal" && ($1 * $3 - 1) ^ 2 < 1e-12 { ++right }
    END { exit right != split(sizes, wanted, ",") }'
}
sizes=1,2,3,4,5,10,20,50,100

# run_on EMULATOR...; NumPy needs SSE 4.2, which Nehalem has.
run_on() {
  local table="import tightbound as tb
for N in $sizes: result = tb.solve(tb.nolips(N)); print(N, result.status, result.value)"
  "$@" bin/pep-nolips -N "$sizes" | check_table &
  "$@" venv/bin/python -c "$table" | check_table
  wait $!
}
run_on env
[ "$(uname -m)" = x86_64 ] || exit 0

# A chain and its proof use our own kernels alone. The worst case is 1/602.
qemu-x86_64 -cpu core2duo bin/pep-run gradient-descent -N 150 --set L=1 --certificate chain.json |
  grep 'optimal  *0\.001661129'
qemu-x86_64 -cpu core2duo bin/pep-verify chain.json | tail -n 1

if [ -n "${OPENBLAS_CORETYPE:-}" ]; then
  echo "OPENBLAS_CORETYPE forces $OPENBLAS_CORETYPE kernels on any CPU, so the emulated runs that call OpenBLAS are left out."
  exit 0
fi
[ "${1:-}" = --whole ] || sizes=${sizes%,50,100}
run_on qemu-x86_64 -cpu Nehalem

# On a CPU of 2006: the dense kernels, a proof, and a tolerance that needs double-double.
qemu-x86_64 -cpu core2duo bin/pep-iga -N 5 --tol 1e-13 --certificate c.json | grep ' 0\.066740805'
qemu-x86_64 -cpu core2duo bin/pep-verify c.json
