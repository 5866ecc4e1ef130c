"""Starting with the computer: a menu entry, a start at login, or a service with no screen."""

import os
import plistlib
import sys
from pathlib import Path

from bmci.errors import BmciError
from bmci.system.paths import write_atomically

UNIT = "bmci.service"


def _folder(variable: str, default: str) -> Path:
    return Path(os.environ.get(variable) or Path.home() / default)


def _places() -> dict[str, Path]:
    if sys.platform == "win32":
        programs = _folder("APPDATA", "AppData/Roaming") / "Microsoft/Windows/Start Menu/Programs"
        return {"menu": programs / "bmci.cmd", "login": programs / "Startup/bmci.cmd"}
    if sys.platform == "darwin":
        return {"login": Path.home() / "Library/LaunchAgents/bmci.plist"}
    config = _folder("XDG_CONFIG_HOME", ".config")
    return {
        "menu": _folder("XDG_DATA_HOME", ".local/share") / "applications/bmci.desktop",
        "login": config / "autostart/bmci.desktop",
        "unit": config / "systemd/user" / UNIT,
        "wanted": config / "systemd/user/default.target.wants" / UNIT,
    }


def is_installed() -> bool:
    return any(path.exists() for name, path in _places().items() if name != "menu")


def install(*, headless: bool, profile: str | None) -> list[Path]:
    """Replace whatever was installed before: the window and the service cannot both run."""
    places = _places()
    if headless and "unit" not in places:
        raise BmciError("A service with no screen needs Linux and systemd. Leave out --headless.")
    remove()
    bmci, flags = [sys.executable, "-m", "bmci"], [f"--profile={profile}"] if profile else []
    if headless:
        files = {"unit": _unit([*bmci, "run", "--unattended", "--speak", "--mode=scan", *flags])}
    else:
        launch = [*bmci, "autostart", "launch", *flags]
        files = {"menu": _launcher(launch), "login": _launcher([*launch, "--fullscreen"])}
    written = [places[name] for name in files if name in places]
    for name in files.keys() & places.keys():
        places[name].parent.mkdir(parents=True, exist_ok=True)
        write_atomically(places[name], files[name])
    if headless:
        places["wanted"].parent.mkdir(exist_ok=True)
        places["wanted"].symlink_to(places["unit"])
    return written


def remove() -> list[Path]:
    removed = [path for path in _places().values() if os.path.lexists(path)]
    for path in removed:
        path.unlink()
    return removed


def _with_home(command: list[str]) -> list[str]:
    home = os.environ.get("BMCI_HOME")
    return ["env", f"BMCI_HOME={Path(home).resolve()}", *command] if home else command


def _launcher(command: list[str]) -> bytes:
    if sys.platform == "win32":
        if any('"' in word for word in command):
            raise BmciError('Windows cannot start a profile with " in its name. Leave it out.')
        windowless = str(Path(command[0]).with_name("pythonw.exe"))
        words = " ".join(f'"{word.replace("%", "%%")}"' for word in (windowless, *command[1:]))
        return f'@chcp 65001 >nul\r\n@start "" {words}\r\n'.encode()
    if sys.platform == "darwin":
        agent = {"Label": "bmci", "ProgramArguments": _with_home(command), "RunAtLoad": True}
        return plistlib.dumps(agent)
    # A desktop entry unescapes its values once, and the quoted arguments in Exec once more.
    escapes = str.maketrans({"\\": "\\" * 4, "%": "%%"} | {c: f"\\\\{c}" for c in '"`$'})
    words = " ".join(f'"{word.translate(escapes)}"' for word in _with_home(command))
    return (
        "[Desktop Entry]\nType=Application\nName=bmci\nComment=One muscle works the television\n"
        f"Exec={words}\nIcon=preferences-desktop-accessibility\nTerminal=false\n"
        "Categories=Utility;Accessibility;\nStartupWMClass=Bmci\n"
    ).encode()


def _unit(command: list[str]) -> bytes:
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "%": "%%", "$": "$$"})
    words = " ".join(f'"{word.translate(escapes)}"' for word in _with_home(command))
    return (
        "[Unit]\nDescription=bmci: one muscle works the television\nStartLimitIntervalSec=0\n\n"
        f"[Service]\nExecStart={words}\nRestart=always\nRestartSec=3\n"
        # What the person does is health data, and belongs in the recordings alone.
        "StandardOutput=null\n\n[Install]\nWantedBy=default.target\n"
    ).encode()
