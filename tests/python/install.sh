#!/bin/sh
# Usage: install.sh SOURCE
# Installs the Python package from SOURCE (a wheel, a source distribution, a folder or a git URL) into a new virtual
# environment, and runs the examples and the command there.
set -eu
examples=$(cd "$(dirname "$0")/../../examples" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

python3 -m venv "$work/env"
"$work/env/bin/pip" install -q --disable-pip-version-check --no-cache-dir "$1"
cd "$work"
cp "$examples"/*.py .
env/bin/python poisson.py | grep '^converged, with an error of 4.3e-05'
env/bin/python wake.py | grep '^Strouhal number 0.17, drag coefficient 1.7'
env/bin/python tortuosity.py | grep 'tortuosity along x 1.596'
test -s wake.png
env/bin/xfas run poisson grid.cells=32x32 | grep '^converged'
echo "installed from $1, and it works"
