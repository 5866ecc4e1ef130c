"""bmci's Debian packages, and bare Debian systems from the mirror that this machine uses."""

import platform
import subprocess
import sys
from pathlib import Path

PROJECT = Path(__file__).parents[2]
# Whatever is mounted behind this is seen by nothing else, and goes when the command ends.
PRIVATE_MOUNTS = ("unshare", "--mount", "--propagation=private")


def run(*command, **options):
    """Return a command's output, or fail with the end of it."""
    options = {"stdin": subprocess.DEVNULL, "errors": "replace"} | options
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert result.returncode == 0, f"{command}\n{result.stdout[-3000:]}{result.stderr[-3000:]}"
    return result.stdout


def build_package(architecture, folder):
    """From the working tree."""
    built = run(sys.executable, PROJECT / "packaging/deb.py", architecture, "--output", folder)
    return Path(built.splitlines()[-1])


def mirror():
    """Where this machine gets its own release of Debian."""
    release = platform.freedesktop_os_release()["VERSION_CODENAME"]
    only = (f"Release: {release}", "Component: main")
    listed = run("apt-get", "indextargets", "--no-release-info", "--format=$(REPO_URI)", *only)
    return listed.split()[0]


def bootstrap(release, root, *options):
    """Make a Debian system in the folder ``root``. The options are mmdebstrap's."""
    retries = '--aptopt=Acquire::Retries "5"'
    run(*PRIVATE_MOUNTS, "mmdebstrap", "--mode=root", retries, *options, release, root, mirror())


class BareDebian:
    """A system with apt and nothing else, and one ordinary user."""

    HOME = "/home/carer"

    def __init__(self, release, root):
        self.root = root
        # It is thrown away, so nothing need wait for the disk.
        quick = ("--dpkgopt=force-unsafe-io", "--skip=cleanup/apt")
        bootstrap(release, root, "--variant=apt", "--include=passwd", *quick)
        self.as_root("useradd", "--create-home", "carer")

    def as_root(self, *command):
        """Run a command there, with none of this machine's environment."""
        return self._run("root:root", "HOME=/root", "DEBIAN_FRONTEND=noninteractive", *command)

    def as_user(self, *command):
        """Likewise, in the user's home folder. The command may begin with NAME=VALUE."""
        return self._run("carer:carer", f"--chdir={self.HOME}", f"HOME={self.HOME}", *command)

    def _run(self, user, *command):
        enter = ("sh", "-c", 'mount -t proc proc "$0/proc" && exec chroot "$@"', self.root)
        clean = (f"--userspec={user}", self.root, "env", "--ignore-environment")
        path = ("PATH=/usr/sbin:/usr/bin", "LANG=C.UTF-8", "env")
        return run(*PRIVATE_MOUNTS, *enter, *clean, *path, *command)
