#!/bin/sh
# Usage: mpich.sh SOURCE PYTHON
# Builds xfas with MPICH in ./mpich, and runs the tests of several ranks with it.
set -eu
sh "$1/build-aux/apt-install.sh" libmpich-dev mpich
mkdir -p mpich
cd mpich
"$1/configure" -q --with-mpi=mpich --disable-shared CFLAGS=-O1
make -s -j"$(nproc)" xfas examples/ranks tests/run/lone_writer tests/run/team_run
XFAS=$PWD/xfas XFAS_HAS_MPI=mpich POCL_MAX_PTHREAD_COUNT=1 "$2" -B -m pytest -q -p no:cacheprovider \
    "$1/tests/run/test_ranks.py"
