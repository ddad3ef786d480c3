"""Reads and writes the file of a review: a stream of the sentences in which a word was asked about.

An answered word keeps one analysis, and the others keep all of theirs, which leaves them undecided. A skipped word
has the superblank `[skipped]` after it. Whatever the file held before stays as it is.
"""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath, content_hash, read_lines
from mtpos.files.outputs import write_chunks
from mtpos.gold.files import read_gold_file
from mtpos.gold.words import TaggedWord
from mtpos.text.stream import BLANKS, UNITS, format_unit, split_fields, split_text
from mtpos.text.words import Word

_SKIPPED = "[skipped]"


class Sheet:
    """The file that holds a review's answers. It need not exist yet.

    Attributes:
        sentences: The sentences that it had when it was opened.
        skipped: The index of each skipped word, among all the words of the file.
    """

    def __init__(self, path: FilePath) -> None:
        """Read the file, if it exists. Refuse one that is not a plain file, or not a stream without slips."""
        self._path, self._hash = path, content_hash(path)
        if os.path.exists(path) and not os.path.isfile(path):
            raise UserError("the answers need a file, to be resumed from", "Name another output.", file=path)
        text = "".join(f"{line}\n" for line in read_lines(path, compose=False)) if self._hash else ""
        self._pieces, end = split_text(text)
        self.sentences: Sequence[Sequence[TaggedWord]] = ()
        if text.strip():
            self.sentences = self._checked_sentences(is_whole=end == len(text))
        after_units = self._pieces[BLANKS][1:]
        self.skipped = [place for place, blank in enumerate(after_units) if blank.startswith(_SKIPPED)]

    def _checked_sentences(self, is_whole: bool) -> Sequence[Sequence[TaggedWord]]:
        """Return the file's sentences, and refuse a file that has a slip or is not a complete stream."""
        gold = read_gold_file(self._path)
        cure = "Name another output. `mtpos train` takes --gold once for each file."
        for word in gold.words:
            if word.slip:
                raise UserError(
                    f"`{word.surface}` {word.slip}", "Mend that first.", file=self._path, line=word.line
                )
        if not (is_whole and gold.words and len(gold.words) == len(self._pieces[UNITS])):
            raise UserError("a review can go on only with a stream", cure, file=self._path)
        return gold.sentences

    def save(self, changed: Mapping[int, str | None], added: Sequence[Sequence[Word]]) -> None:
        """Write the file as it was opened, followed by the `added` sentences, with the answers filled in.

        `changed` maps the index of a word in the new file to its answer, or to None for a skip. Raise UserError, and
        write nothing, if something else has changed the file since it was opened or last saved.
        """
        if content_hash(self._path) != self._hash:
            cause = "something else has changed it, so the last key was not saved"
            raise UserError(cause, "Start the review again.", file=self._path)
        pieces = self._pieces.copy()
        for sentence in added:
            for word in sentence:
                pieces += ["/".join([word.surface, *word.readings]), " "]
            pieces[-1] = "\n"
        units, blanks = pieces[UNITS], pieces[BLANKS]
        for place, analysis in changed.items():
            if analysis is None:
                blanks[place + 1] = _SKIPPED + blanks[place + 1]
            else:
                units[place] = f"{split_fields(units[place])[0]}/{analysis}"
        pieces[UNITS], pieces[BLANKS] = [format_unit([unit]) for unit in units], blanks
        write_chunks(self._path, ["".join(pieces).encode()])
        self._hash = content_hash(self._path)
