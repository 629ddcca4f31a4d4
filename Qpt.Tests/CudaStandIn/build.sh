#!/usr/bin/env bash
# Builds the stand-in CUDA driver into the given folder, under the only name that a driver without its SDK has.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
mkdir -p "$1"
gcc -O1 -Wall -Werror -shared -fPIC -DTRANSLATOR="\"$here/ptx_to_c.py\"" -o "$1/libcuda.so.1" \
  -Wl,-soname,libcuda.so.1 "$here/driver.c" -ldl
