#!/bin/sh
# Usage: embed.sh SYMBOL ROOT ENDING NAME...
# Prints a C table (see src/base/embedded.h) of the files ROOT/NAME, with ENDING after each name.
set -eu
symbol=$1
root=$2
ending=$3
shift 3

echo '#include "base/embedded.h"'
number=0
for file; do
    test -r "$root/$file$ending"
    echo "static const unsigned char file_${number}[] = {"
    od -An -v -tu1 "$root/$file$ending" | sed 's/[0-9][0-9]*/&,/g'
    echo '0};'
    number=$((number + 1))
done

echo "extern const xfas_embedded_file ${symbol}[];"
echo "const xfas_embedded_file ${symbol}[] = {"
number=0
for file; do
    echo "    {\"$file\", file_$number},"
    number=$((number + 1))
done
echo '    {NULL, NULL}};'
