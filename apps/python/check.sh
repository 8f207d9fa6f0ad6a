#!/usr/bin/env bash
# Builds the wheel, installs it in a new virtual environment outside the checkout, and runs ruff,
# mypy and the tests there. Arguments go to pytest: -m 'not reference' needs no reference data.
# WHEEL may name a wheel that is built already.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

python3 -m venv "$work/venv"
export PATH="$work/venv/bin:$PATH"
wheel=${WHEEL:-}
if [ -z "$wheel" ]; then
  # A build folder as deep in the checkout as build/ lets ccache share the libraries' objects.
  rm -rf "$root/build-wheel"
  pip wheel --quiet --no-deps --wheel-dir "$work" --config-settings build-dir=build-wheel "$root"
  wheel=$(echo "$work"/tightbound-*.whl)
fi
pip install --quiet "${wheel}[test]"

cd "$root"
ruff check --no-cache .
ruff format --no-cache --check .

# mypy reports nothing in site-packages, so it reads a copy of the package with its generated stub.
cd "$work"
cp -r venv/lib/python*/site-packages/tightbound .
mypy --config-file "$root/pyproject.toml" tightbound
rm -r tightbound
pytest -p no:cacheprovider --quiet "$root/tests/python" "$@"
