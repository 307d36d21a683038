"""Usage: declarations.py INCLUDE_FOLDER MODULE
Writes a module whose `ffi` knows the C API, from the public headers."""

import re
import sys
from pathlib import Path

import cffi

HANDLES_OF_OPENCL = "typedef struct _cl_mem *cl_mem; typedef struct _cl_command_queue *cl_command_queue;"


def declarations(folder: Path, name: str, seen: set[str]) -> str:
    """A header after those that it includes, without the preprocessor's lines."""
    if name in seen:
        return ""
    seen.add(name)
    text = (folder / name).read_text()
    included = [declarations(folder, other, seen) for other in re.findall(r"^#include <(xfas/.*)>", text, re.MULTILINE)]
    return "".join(included) + re.sub(r"^#.*|^XFAS_API ", "", text, flags=re.MULTILINE)


def main(folder: str, module: str) -> None:
    seen: set[str] = set()
    builder = cffi.FFI()
    builder.cdef(HANDLES_OF_OPENCL)
    for name in ("xfas/run.h", "xfas/opencl.h"):
        builder.cdef(declarations(Path(folder), name, seen))
    builder.set_source("xfas_native", None)
    builder.emit_python_code(module)


if __name__ == "__main__":
    main(*sys.argv[1:])
