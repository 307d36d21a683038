#!/bin/sh
# Usage: wheel.sh SOURCE FOLDER
# Puts the source distribution into FOLDER, and a wheel from it that carries its libraries. The wheel's command has no
# MPI, which must match the cluster's own. The tools come from PyPI.
set -eu
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

python3 -m venv "$work/tools"
PATH=$work/tools/bin:$PATH
pip install -q --disable-pip-version-check build 'auditwheel>=6.3' patchelf
# auditwheel counts on every Linux having these, which Cairo needs. Containers and compute nodes often do not.
sed -i -E 's/"lib(X11|Xext|Xrender|expat)\.so\.[0-9]+", *//g' \
    "$work"/tools/lib/python*/site-packages/auditwheel/policy/manylinux-policy.json
XFAS_CONFIGURE_FLAGS=--without-mpi python -m build --outdir "$work/built" "$1"
auditwheel repair --strip --wheel-dir "$2" "$work"/built/*.whl
cp "$work"/built/*.tar.gz "$2"
ls "$2"
