"""Samples the target text, in a second process if it is large.

Merely unpacking a Wikipedia takes as long as the rest of a training, so the two texts are read at the same time.
"""

from __future__ import annotations

import logging
import os
import pickle
import subprocess
import sys
from collections.abc import Sequence
from logging.handlers import BufferingHandler

from mtpos.base.messages import log
from mtpos.files.inputs import FilePath
from mtpos.pairs import children
from mtpos.text.tokens import tokenize
from mtpos.text.words import folded
from mtpos.training.sampling import Sampling, TextSample, sample_text

_LARGE_BYTES = 10 << 20


class TargetText:
    """Files of raw text in a target language, from which a sample is to be drawn."""

    def __init__(self, paths: Sequence[FilePath], sampling: Sampling) -> None:
        self._request = [os.fspath(path) for path in paths], sampling
        self._helper: subprocess.Popen[bytes] | None = None

    def read_ahead(self) -> None:
        """Start a second process that draws the sample, if all are regular files and total over `_LARGE_BYTES`."""
        paths = self._request[0]
        if (
            sys.executable
            and all(map(os.path.isfile, paths))
            and sum(map(os.path.getsize, paths)) > _LARGE_BYTES
        ):
            pipe = subprocess.PIPE
            command = [sys.executable, "-P", "-m", __name__]
            self._helper = children.start(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
            assert self._helper.stdin
            with self._helper.stdin as request:
                # The analyser cannot be passed on. A file that needs it fails there, and is then read here.
                sampling = self._request[1]
                pickle.dump(
                    (paths, sampling._replace(side=sampling.side._replace(known_share=None))), request
                )

    def close(self) -> None:
        """Stop the second process, if there is one."""
        if self._helper:
            with self._helper:
                self._helper.kill()
            self._helper = None

    def sentences(self) -> TextSample[list[str]]:
        """Return the sample, with each sentence as a list of lower-case tokens.

        It comes from the second process, or else is drawn now. Those with no tokens are dropped.
        """
        sample = self._from_helper() or sample_text(*self._request, in_order=True)
        sample.announce(self._request[0], "--max-target-words")
        lines = (tokenize(folded(line)) for line in sample.passages)
        return TextSample([list(map(sys.intern, tokens)) for tokens in lines if tokens], sample.size)

    def _from_helper(self) -> TextSample[str] | None:
        """Wait for the second process and return its sample, or None if there is no such process or it failed.

        After a failure, reading the files again tells the user why.
        """
        if not (self._helper and self._helper.stdout):
            return None
        answer = self._helper.stdout.read()
        if self._helper.wait():
            return None
        sample, messages = pickle.loads(answer)
        for level, message in messages:
            log.log(level, "%s", message)
        return sample


def _help() -> None:
    """Draw the sample that standard input asks for, and write it with the messages that reading it has given."""
    records = BufferingHandler(capacity=sys.maxsize)
    log.addHandler(records)
    log.setLevel(logging.INFO)
    paths, sampling = pickle.load(sys.stdin.buffer)
    sample = sample_text(paths, sampling, in_order=True)
    pickle.dump(
        (sample, [(record.levelno, record.getMessage()) for record in records.buffer]), sys.stdout.buffer
    )


if __name__ == "__main__":
    _help()
