"""bmci in a process of its own, with its JSON events collected as they come."""

import json
import os
import subprocess
import sys
import tempfile
import threading

from tests.rigs.waiting import wait_for


class Program:
    def __init__(self, *words, module="bmci", env=None):
        self.env = (env or os.environ) | {"BMCI_HOME": os.environ["BMCI_HOME"]}
        self._errors = tempfile.TemporaryFile("w+")  # noqa: SIM115
        self.process = subprocess.Popen(
            [sys.executable, "-m", module, *map(str, words), "--json"],
            env=self.env,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            text=True,
        )
        self.lines = []
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        with self.process.stdout as output:
            self.lines.extend(json.loads(line) for line in output)

    def events(self, name, after=0, **fields):
        wanted = (fields | {"event": name}).items()
        return [line for line in self.lines[after:] if all(line.get(k) == v for k, v in wanted)]

    def wait(self, name, after=0, seconds=60, **fields):
        """The first such event at or past line ``after``."""

        def seen():
            running = self._reader.is_alive()
            found = self.events(name, after, **fields)
            assert found or running, f"it ended with no {name} {fields}: {self.errors}"
            return found

        return wait_for(seen, seconds)[0]

    def wait_for_signal(self, seconds=0.0):
        """Until it has processed this much more signal than it has now."""
        start = max((line["t"] for line in self.events("frame")[-1:]), default=0)
        wait_for(lambda: any(f["t"] > start + seconds for f in self.events("frame")[-1:]), 60)

    @property
    def errors(self):
        self._errors.seek(0)
        return self._errors.read()

    def finish(self, seconds=60):
        status = self.process.wait(seconds)
        self._reader.join()
        return status

    def stop(self):
        """End it as a service manager would, and return its summary."""
        self.process.terminate()
        assert self.finish() == 0, self.errors
        assert "Traceback" not in self.errors
        return self.events("summary")[0]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.finish()
        self._errors.close()
