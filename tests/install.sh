#!/bin/sh
# Usage: install.sh SOURCE
# Installs from SOURCE (a tarball or a git URL) into a new prefix, removes the source, and uses what was installed.
set -eu
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

case $1 in
*.tar.gz) mkdir "$work/source" && tar -xzf "$1" -C "$work/source" --strip-components=1 ;;
*) git clone -q "$1" "$work/source" && (cd "$work/source" && autoreconf -i 2>/dev/null) ;;
esac
cd "$work/source"
./configure -q --prefix="$work/prefix"
make -s -j2 install >/dev/null
awk '/^```c$/ {inside = 1; next} /^```$/ {inside = 0} inside' README.md >"$work/example.c"
cp examples/ranks.c examples/run_arrays.c "$work"
cd "$work"
rm -rf source

printf '1 2 3\n4 5 6\n' >f.txt
prefix/bin/xfas solve f.txt
prefix/bin/xfas solve out/f/p.npy
prefix/bin/xfas run cavity-re100 time.steps=10

export PKG_CONFIG_PATH="$work/prefix/lib/pkgconfig"
# shellcheck disable=SC2046 # the flags are several words
cc -Wall -Werror example.c -o example $(pkg-config --cflags --libs xfas)
LD_LIBRARY_PATH="$work/prefix/lib" ./example | grep '^p = 0.0737'
# shellcheck disable=SC2046
c++ -Wall -Wpedantic -Werror -x c++ example.c -o example++ $(pkg-config --cflags --libs xfas)
# shellcheck disable=SC2046
cc -Wall -Werror run_arrays.c -o run_arrays $(pkg-config --cflags --libs xfas-run)
LD_LIBRARY_PATH="$work/prefix/lib" ./run_arrays | grep '^p = 0.250'
if pkg-config --exists xfas-mpi; then
    # shellcheck disable=SC2046
    cc -Wall -Werror ranks.c -o ranks $(pkg-config --cflags --libs xfas-mpi)
    # shellcheck disable=SC2046
    cc -Wall -Werror run_arrays.c -o run_with_mpi $(pkg-config --cflags --libs xfas-run-mpi)
    LD_LIBRARY_PATH="$work/prefix/lib" ./run_with_mpi | grep '^p = 0.250'
    LD_LIBRARY_PATH="$work/prefix/lib" mpirun --allow-run-as-root --oversubscribe -n 2 ./ranks | grep 'on 2 ranks'
fi

test -s prefix/share/man/man1/xfas.1
test -s prefix/share/bash-completion/completions/xfas
echo "installed from $1, and it works"
