"""A command in a pseudo-terminal."""

import fcntl
import os
import pty
import re
import struct
import subprocess
import termios

from support.helpers import MTPOS, read_until

CLEAR = "\x1b[H\x1b[2J"


class Session:
    """`screen` is what the last key brought up, without styles."""

    def __init__(self, *arguments, columns=80, lines=24):
        self.master, self.slave = pty.openpty()
        fcntl.ioctl(self.slave, termios.TIOCSWINSZ, struct.pack("4H", lines, columns, 0, 0))
        ends = dict.fromkeys(("stdin", "stdout", "stderr"), self.slave)
        self.process = subprocess.Popen([*MTPOS, *map(str, arguments)], **ends)

    def __enter__(self):
        self._read_screen()
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        os.close(self.master)
        os.close(self.slave)

    def fileno(self):
        return self.master

    def _read_screen(self):
        self.raw = read_until(self, b"q quit\x1b[0m", 120).decode().rpartition(CLEAR)[2]
        self.screen = re.sub(r"\x1b\[[\d;]*m|\r", "", self.raw)

    def press(self, keys):
        os.write(self.master, keys.encode())
        self._read_screen()

    def leave(self, key):
        """What the command says as it ends."""
        os.write(self.master, key.encode())
        self.process.wait(30)
        os.write(self.slave, b"END")
        return read_until(self, b"END").decode()

    @property
    def word(self):
        return re.search(r"\[(.+?)\]", self.screen)[1]

    def key_for(self, text):
        return re.search(rf"(?m)^  (\d)  .*{text}", self.screen)[1]
