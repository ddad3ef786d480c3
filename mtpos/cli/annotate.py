"""example:
  mtpos annotate classes.mtpos new.txt > new.conllu

Tag text with an induced or bootstrapped model, and write CoNLL-U. Given tokens are kept. An induced class
goes in XPOS; a bootstrapped model fills LEMMA, UPOS and FEATS too.
"""

from __future__ import annotations

import argparse

from mtpos.cli.common import add_encoding, add_text_form
from mtpos.files.container import Container
from mtpos.files.outputs import check_writable, write_chunks
from mtpos.models.loading import read_annotator
from mtpos.text.sentences import read_sentences


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos annotate`: the model, the input with its form and encoding, and the output."""
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("input", metavar="INPUT", nargs="?", default="-", help="default: standard input")
    parser.add_argument("-o", "--output", metavar="FILE", default="-", help="default: standard output")
    add_text_form(parser)
    add_encoding(parser)


def run(args: argparse.Namespace) -> None:
    """Run `mtpos annotate`: tag the input with an induced or bootstrapped model, and write it as CoNLL-U."""
    annotator = read_annotator(Container(args.model))
    check_writable(args.output, args.model, args.input)
    sentences = read_sentences(args.input, args.form, args.encoding)
    filled = (annotator.fill(sentence).with_comments(number) for number, sentence in enumerate(sentences, 1))
    write_chunks(args.output, (sentence.text().encode() for sentence in filled))
