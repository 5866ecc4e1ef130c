"""A private PulseAudio server whose null sink is both the microphone and the loudspeaker."""

import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

from tests.rigs.waiting import wait_for


class VirtualMicrophone:
    """Give ``env`` to the product's process. Use as a context manager."""

    def __init__(self, rate_hz=48000):
        self.rate_hz = rate_hz
        # Not pytest's folder: a socket's path must be short.
        self.folder = folder = Path(tempfile.mkdtemp(prefix="mic"))
        self.socket = f"unix:{folder}/socket"
        self.alsa = folder / "alsa.conf"
        self.alsa.write_text(
            f'pcm.!default {{ type pulse server "{self.socket}" device "mic.monitor" }}\n'
        )
        (folder / "client.conf").write_text("autospawn = no\n")
        nowhere = f"unix:path={folder}/none"
        self.env = os.environ | {
            "XDG_RUNTIME_DIR": str(folder),
            "XDG_CONFIG_HOME": str(folder),
            "PULSE_SERVER": self.socket,
            "PULSE_CLIENTCONFIG": str(folder / "client.conf"),
            "ALSA_CONFIG_PATH": str(self.alsa),
            "DBUS_SESSION_BUS_ADDRESS": nowhere,
            "DBUS_SYSTEM_BUS_ADDRESS": nowhere,
            "JACK_NO_START_SERVER": "1",
            "JACK_DEFAULT_SERVER": "bmci-none",
        }
        self.server = None

    def start(self):
        sink = f"sink_name=mic rate={self.rate_hz} channels=1 format=s16le norewinds=1"
        self.server = subprocess.Popen(
            [
                *("pulseaudio", "-n", "--daemonize=no", "--use-pid-file=no", "--realtime=no"),
                *("--exit-idle-time=-1", "--disable-shm=yes", "--high-priority=no"),
                *("-L", f"module-native-protocol-unix socket={self.socket[5:]} auth-anonymous=1"),
                *("-L", f"module-null-sink {sink}"),
            ],
            env=self.env | {"HOME": str(self.folder)},
            stderr=subprocess.DEVNULL,
        )
        wait_for(lambda: "mic.monitor" in self.ask("list", "short", "sources"))

    def ask(self, *words):
        command = ["pactl", *words]
        return subprocess.run(command, env=self.env, capture_output=True, text=True).stdout

    def play(self, wav):
        return subprocess.Popen(["paplay", "-d", "mic", str(wav)], env=self.env)

    def freeze(self):
        self.server.send_signal(signal.SIGSTOP)

    def thaw(self):
        self.server.send_signal(signal.SIGCONT)

    def kill(self):
        self.server.kill()
        self.server.wait()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()
        shutil.rmtree(self.folder, ignore_errors=True)
