#!/bin/sh
# Usage: fuzz.sh [SECONDS [PARSER...]]
# Fuzzes each parser under ASan and UBSan, in build-fuzz/. Needs clang with libFuzzer, and a tree with `configure`.
set -eu
cd "$(dirname "$0")/.."
seconds=${1:-600}
if [ $# -gt 1 ]; then shift; else set -- case npy table formula stl; fi

mkdir -p build-fuzz/case build-fuzz/npy build-fuzz/table build-fuzz/formula build-fuzz/stl
cd build-fuzz
[ -f Makefile ] || ../configure -q --disable-shared --without-mpi CC=clang \
    CFLAGS="-O1 -g -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all"
make -s -j2 tests/fuzz

cp ../data/cases/*.ini case
cp ../data/shapes/*.stl stl
printf '\223NUMPY\1\0\72\0%s%048d' "{'descr': '<f8', 'fortran_order': False, 'shape': (2, 3),}" 0 >npy/seed
cp ../data/reference/meng2025_errors_2d.csv table
printf 'a;b\r\n"1,5";2d-3 # c\r\n3;4\r\n' | iconv -t UTF-16 >table/seed
printf '%s' '-x^2^y + (x < .5 && t != 1 ? min(x, y, 1d-1) : avg(z, pi)**2) / abs(rint(y))' >formula/seed
for parser; do
    XFAS_FUZZ=$parser tests/fuzz -max_total_time="$seconds" -max_len=5000 -len_control=0 \
        -timeout=10 -artifact_prefix="$parser-" "$parser"
done
