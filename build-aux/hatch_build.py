"""Builds the compiled half of the Python package with the project's Autotools, for pip. The arguments of configure come
from XFAS_CONFIGURE_FLAGS."""

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

COMPILING_TOOLS = {os.environ.get("CC", "cc").split()[0]: "build-essential", "make": "make", "pkg-config": "pkg-config"}
AUTOTOOLS = {"autoreconf": "autoconf", "automake": "automake", "libtoolize": "libtool", "pkg-config": "pkg-config"}


def require(tools: dict[str, str]) -> None:
    missing = {tool: package for tool, package in tools.items() if not shutil.which(tool)}
    if missing:
        sys.exit(f"xfas: these tools were not found: {' '.join(missing)}\n"
                 f"On Debian or Ubuntu, run: sudo apt-get install {' '.join(missing.values())}")


def run(folder: Path, *words: str) -> None:
    """A failure ends the build without a traceback, so that the tool's own message comes last."""
    if subprocess.run(words, cwd=folder, check=False).returncode != 0:
        sys.exit(1)


def generate_configure(source: Path) -> None:
    require(AUTOTOOLS)
    run(source, "autoreconf", "-i")


def build_native(root: Path, work: Path) -> Path:
    """In a copy, since the source may be configured already, or lie under a name with spaces."""
    source = work / "source"
    source.mkdir()
    for name in ("build-aux", "cl", "data", "docs", "examples", "include", "m4", "peers", "src", "studies", "tests"):
        shutil.copytree(root / name, source / name)
    for pattern in ("*.am", "*.ac", "*.in", "aclocal.m4", "configure"):
        for path in root.glob(pattern):
            shutil.copy2(path, source)
    require(COMPILING_TOOLS)
    if not (root / "PKG-INFO").exists():  # which marks a source distribution
        generate_configure(source)
    run(source, "./configure", "-q", "--disable-static", "--disable-dependency-tracking",
        "CFLAGS=" + os.environ.get("CFLAGS", "-O3"), *shlex.split(os.environ.get("XFAS_CONFIGURE_FLAGS", "")))
    run(source, "make", "-s", f"-j{os.cpu_count() or 1}", "python-native",
        f"python_with_cffi={shlex.quote(sys.executable)}", "ACLOCAL=:", "AUTOCONF=:", "AUTOMAKE=:")
    return source / "python/xfas_native"


class NativeBuild(BuildHookInterface):  # type: ignore[misc]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.work = tempfile.TemporaryDirectory()
        if self.target_name == "sdist":
            generate_configure(Path(self.root))
            return
        native = build_native(Path(self.root), Path(self.work.name))
        build_data["force_include"][str(native)] = "xfas_native"
        build_data["pure_python"] = False
        build_data["tag"] = "py3-none-" + sysconfig.get_platform().replace("-", "_").replace(".", "_")

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.work.cleanup()
