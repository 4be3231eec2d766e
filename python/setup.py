"""Builds the fenchel program with Go, and installs it as the package's command and worker.

GOOS, GOARCH and CGO_ENABLED choose the platform, as for any Go build, and the wheel's tag follows them.
"""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path
from typing import Any

from setuptools import Command, setup

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel

CHECKOUT = Path(__file__).resolve().parent.parent
GO = os.environ.get("GO", "go")

# The oldest systems that Go's programs run on.
OTHER_PLATFORMS = {
    ("darwin", "amd64"): "macosx_12_0_x86_64",
    ("darwin", "arm64"): "macosx_12_0_arm64",
    ("windows", "amd64"): "win_amd64",
    ("windows", "arm64"): "win_arm64",
}
LINUX_MACHINES = {"amd64": "x86_64", "arm64": "aarch64"}
OLDEST_GLIBC = 17


def go_env(name: str) -> str:
    if shutil.which(GO) is None:
        raise SystemExit("Building fenchel from source needs Go 1.26 or later on the PATH. A wheel needs no Go.")
    return subprocess.check_output([GO, "env", name], cwd=CHECKOUT, text=True).strip()


def has_c_compiler() -> bool:
    """The OpenGL backend needs a C compiler with its headers."""
    command = [*go_env("CC").split(), "-include", "stdlib.h", "-E", "-"]
    if shutil.which(command[0]) is None:
        return False
    return subprocess.run(command, input=b"", capture_output=True).returncode == 0


def version(default: str) -> str:
    """Returns what the program's --version prints, as in the Makefile."""
    if "FENCHEL_VERSION" in os.environ:
        return os.environ["FENCHEL_VERSION"]
    if shutil.which("git") is None:
        return default
    described = subprocess.run(["git", "describe", "--tags", "--always"], cwd=CHECKOUT, capture_output=True, text=True)
    return described.stdout.strip() or default


class BuildProgram(Command):  # type: ignore[misc]
    """Stands in for build_scripts, whose folder is installed on the PATH."""

    description = "build the fenchel program"
    user_options: list[Any] = []

    def initialize_options(self) -> None:
        self.build_dir = ""

    def finalize_options(self) -> None:
        self.build_dir = self.get_finalized_command("build").build_scripts

    def get_source_files(self) -> list[str]:
        return []

    def run(self) -> None:
        if not (CHECKOUT / "go.mod").is_file():
            raise SystemExit("fenchel builds only within a checkout of the whole repository.")
        environment = dict(os.environ)
        if "CGO_ENABLED" not in environment and not has_c_compiler():
            environment["CGO_ENABLED"] = "0"
        shutil.rmtree(self.build_dir, ignore_errors=True)  # it may hold another platform's program
        link = f"-s -w -X main.version={version(self.distribution.get_version())}"
        folder = os.path.abspath(self.build_dir) + os.sep
        command = [GO, "build", "-trimpath", "-buildvcs=false", "-ldflags", link, "-o", folder, "./cmd/fenchel"]
        subprocess.run(command, cwd=CHECKOUT, env=environment, check=True)


class PlatformWheel(bdist_wheel):  # type: ignore[misc]
    """A wheel for any Python 3 on the program's platform."""

    def get_tag(self) -> tuple[str, str, str]:
        system, architecture = go_env("GOOS"), go_env("GOARCH")
        program = Path(self.get_finalized_command("build").build_scripts, "fenchel")
        if system == "linux" and architecture in LINUX_MACHINES and program.is_file():
            return "py3", "none", linux_tag(program.read_bytes(), LINUX_MACHINES[architecture])
        here = re.sub(r"[-.]", "_", sysconfig.get_platform())
        return "py3", "none", OTHER_PLATFORMS.get((system, architecture), here)


def linux_tag(program: bytes, machine: str) -> str:
    """A static program runs on any Linux. One with OpenGL needs the C library that it was linked with."""
    glibc = [int(minor) for minor in re.findall(rb"\0GLIBC_2\.(\d+)", program)]
    if glibc:
        return f"manylinux_2_{max(OLDEST_GLIBC + 1, *glibc)}_{machine}"  # so that pip prefers it to the static one
    if b"/lib/ld-musl-" in program[:4096]:
        return f"musllinux_1_2_{machine}"
    return f"manylinux_2_{OLDEST_GLIBC}_{machine}.musllinux_1_1_{machine}"


setup(scripts=["fenchel"], cmdclass={"build_scripts": BuildProgram, "bdist_wheel": PlatformWheel})
