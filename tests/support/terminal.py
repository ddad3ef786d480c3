"""A command in a pseudo-terminal, whose screen an outside emulator keeps."""

import fcntl
import os
import pty
import re
import select
import signal
import struct
import subprocess
import termios
import time

import pyte

from support.helpers import MTPOS


def _obey_signals():
    """A test run that was started in the background passes on that these are ignored."""
    for number in (signal.SIGINT, signal.SIGTSTP):
        signal.signal(number, signal.SIG_DFL)


class Session:
    """`screen` is what the last key brought up, without styles."""

    def __init__(self, *arguments, columns=80, lines=24):
        self.master, self.slave = pty.openpty()
        self._emulator = pyte.Screen(columns, lines)
        self._stream = pyte.ByteStream(self._emulator)
        self._set_size(columns, lines)
        ends = dict.fromkeys(("stdin", "stdout", "stderr"), self.slave)
        command, environment = [*MTPOS, *map(str, arguments)], os.environ | {"TERM": "xterm"}
        self.process = subprocess.Popen(
            command, env=environment, process_group=0, preexec_fn=_obey_signals, **ends
        )

    def __enter__(self):
        self.read_screen()
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        os.close(self.master)
        os.close(self.slave)

    def _set_size(self, columns, lines):
        fcntl.ioctl(self.slave, termios.TIOCSWINSZ, struct.pack("4H", lines, columns, 0, 0))
        self._emulator.resize(lines, columns)

    def _read(self, seconds):
        return os.read(self.master, 1 << 16) if select.select([self.master], [], [], seconds)[0] else b""

    def read_screen(self):
        data, deadline = b"", time.monotonic() + 120
        while b"quit" not in data:
            data += self._read(0.2)
            assert self.process.poll() is None and time.monotonic() < deadline, data
        while chunk := self._read(0.1):
            data += chunk
        self._stream.feed(data)
        self.screen = "\n".join(line.rstrip() for line in self._emulator.display).rstrip()

    def press(self, keys):
        os.write(self.master, keys.encode())
        self.read_screen()

    def resize(self, columns, lines):
        self._set_size(columns, lines)
        self.process.send_signal(signal.SIGWINCH)
        self.read_screen()

    def leave(self, key):
        """What the command says as it ends."""
        os.write(self.master, key.encode())
        data, deadline = b"", time.monotonic() + 120
        while self.process.poll() is None:
            assert time.monotonic() < deadline, data
            data += self._read(0.2)
        while chunk := self._read(0):
            data += chunk
        return data.decode()

    @property
    def echoes(self):
        return bool(termios.tcgetattr(self.slave)[3] & termios.ECHO)

    @property
    def word(self):
        return re.search(r"\[(.+?)\]", self.screen)[1]

    def key_for(self, text):
        return re.search(rf"(?m)^  (\d)  .*{text}", self.screen)[1]
