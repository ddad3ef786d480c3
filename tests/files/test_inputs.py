import bz2
import gzip
import lzma
import unicodedata

import pytest

from mtpos import UserError
from mtpos.files.inputs import read_lines
from mtpos.files.outputs import write_whole
from mtpos.text.sentences import read_sentences

TEXT = "El niño cantó.\n\nÉl también\n"


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-be"),
        TEXT.encode("utf-32"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.rstrip().encode(),
        unicodedata.normalize("NFD", TEXT).encode(),
        gzip.compress(TEXT.encode("utf-16")),
        bz2.compress(TEXT.encode()),
        lzma.compress(TEXT.encode()),
    ],
    ids=range(11),
)
def test_files_as_people_save_them(data, tmp_path):
    (tmp_path / "f").write_bytes(data)
    assert list(read_lines(tmp_path / "f")) == TEXT.splitlines()


def test_a_legacy_encoding_must_be_named(tmp_path):
    (tmp_path / "f").write_bytes(b"one\n" + TEXT.encode("latin-1"))
    with pytest.raises(UserError, match=r"(?s)line 2: this is not valid UTF-8.*--encoding"):
        list(read_lines(tmp_path / "f"))
    assert list(read_lines(tmp_path / "f", "latin-1"))[1:] == TEXT.splitlines()


def test_cut_compressed_data_is_refused(tmp_path):
    (tmp_path / "f").write_bytes(gzip.compress(TEXT.encode())[:-9])
    with pytest.raises(UserError, match="compressed data is damaged"):
        list(read_lines(tmp_path / "f"))


def test_a_failed_write_keeps_the_old_file(tmp_path):
    (tmp_path / "f").write_text("old")
    with pytest.raises(KeyboardInterrupt), write_whole(tmp_path / "f") as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("f", "old")]


@pytest.mark.parametrize(
    ("separator", "number"), [(",", "1"), (";", "1"), ("\t", '"1"'), ("\t", "1.0"), (",", '"1"')]
)
def test_conllu_from_a_spreadsheet_is_refused(separator, number, tmp_path):
    (tmp_path / "f").write_text(separator.join([number, "Sun", "sun", "NOUN", *"______"]) + "\n")
    with pytest.raises(UserError, match="with tabs and no quotes"):
        list(read_sentences(tmp_path / "f"))


def test_a_list_of_numbers_is_not_conllu(tmp_path):
    (tmp_path / "f").write_text("1, 2, 3, 4, 5, 6, 7, 8, 9 and ten.\n")
    assert next(read_sentences(tmp_path / "f")).forms[-2:] == ["ten", "."]
