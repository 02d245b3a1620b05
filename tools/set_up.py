"""Finish a development environment: link the checkout into it, and see that Blender loads."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

LIBRARIES = "libegl1 libgl1 libsm6 libxfixes3 libxi6 libxkbcommon0 libxrender1 libxxf86vm1"


def link_checkout() -> None:
    """Make the checkout importable as ``shellads``, whatever its folder is called."""
    link = Path(sys.prefix, "link", "shellads")
    link.parent.mkdir(exist_ok=True)
    link.unlink(missing_ok=True)
    link.symlink_to(Path(__file__).resolve().parents[1])
    Path(sysconfig.get_path("purelib"), "shellads.pth").write_text(f"{link.parent}\n")


def require_blender() -> None:
    attempt = subprocess.run([sys.executable, "-c", "import bpy"], capture_output=True, text=True)
    if attempt.returncode == 0:
        return
    command = f"apt-get update && apt-get install -y {LIBRARIES}"
    if not shutil.which("apt-get") or os.geteuid() != 0:
        sys.exit(f"{attempt.stderr}\nBlender needs system libraries. On Debian, as root: {command}")
    subprocess.run(command, shell=True, check=True)


if __name__ == "__main__":
    link_checkout()
    require_blender()
