"""example:
  mtpos text afwiki-latest-pages-articles.xml.bz2 > afr.txt

Print the sentences that mtpos reads from these files, one a line. A file may be plain text, a Wikipedia dump,
WikiExtractor's output, JSON lines, HTML, subtitles, CoNLL-U, TMX, PO or TSV, compressed or not, or a folder or
archive of those. Every command that takes raw text reads it in this way.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from itertools import chain, islice

from mtpos.base.messages import log, show_messages
from mtpos.cli.common import add_quiet, add_text_reading
from mtpos.cli.methods import report_plugin_problems
from mtpos.files.outputs import check_writable, write_chunks
from mtpos.reading.sentences import ReadOptions, read_raw_sentences
from mtpos.reading.sides import WantedSide

_SENTENCES_AT_ONCE = 1000


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos text`: the files, the output, and how to read them."""
    parser.add_argument("texts", metavar="TEXT", nargs="+")
    parser.add_argument("-o", "--output", metavar="FILE", default="-", help="default: standard output")
    add_text_reading(parser)
    add_quiet(parser)


def given_reading(args: argparse.Namespace) -> ReadOptions:
    """Return the options that the flags of `add_text_reading` give."""
    return ReadOptions(args.encoding, args.format, WantedSide(args.language))


def _sentences_or_warning(path: str, options: ReadOptions) -> Iterator[str]:
    sentences = read_raw_sentences(path, options)
    if not (first := list(islice(sentences, 1))):
        log.warning("%s has no sentences; check the file, or name its format with --format", path)
    return chain(first, sentences)


def _as_chunks(sentences: Iterator[str]) -> Iterator[bytes]:
    while batch := list(islice(sentences, _SENTENCES_AT_ONCE)):
        yield ("\n".join(batch) + "\n").encode()


def run(args: argparse.Namespace) -> None:
    """Run `mtpos text`: write the sentences of the files."""
    show_messages(args.quiet)
    report_plugin_problems()
    check_writable(args.output, *args.texts)
    texts = (_sentences_or_warning(path, given_reading(args)) for path in args.texts)
    write_chunks(args.output, _as_chunks(chain.from_iterable(texts)))
