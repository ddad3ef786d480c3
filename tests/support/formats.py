"""Writes the same sentences in each format that mtpos reads."""

import io
import json
import tarfile
import zipfile
from xml.sax.saxutils import escape


def dump(*pages, namespaces=(("6", "Lêer"), ("14", "Kategorie"), ("4", "Wikipedia"))):
    """Each page is its wikitext, or that with the XML that goes before its revision."""
    names = "".join(f'<namespace key="{key}">{name}</namespace>' for key, name in namespaces)
    body = "".join(
        f"<page><title>T</title>{opening}<revision><text>{escape(text)}</text></revision></page>\n"
        for text, opening in (page if isinstance(page, tuple) else (page, "<ns>0</ns>") for page in pages)
    )
    root = '<mediawiki xmlns="http://www.mediawiki.org/xml/export-0.11/">'
    return f"{root}\n<siteinfo><namespaces>{names}</namespaces></siteinfo>\n{body}</mediawiki>\n"


def tmx(rows, languages=("en-GB", "es")):
    units = (
        "".join(
            f'<tuv xml:lang="{code}"><seg>{escape(text)}</seg></tuv>'
            for code, text in zip(languages, row, strict=True)
        )
        for row in rows
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE tmx SYSTEM "tmx14.dtd">\n<tmx><body>\n'
        + "".join(f"<tu>{unit}</tu>\n" for unit in units)
        + "</body></tmx>\n"
    )


def po(rows):
    header = '# A comment.\nmsgid ""\nmsgstr ""\n"Language: es\\n"\n"Content-Type: text/plain; charset=UTF-8\\n"\n\n'
    return header + "".join(
        f'msgctxt "{n}"\nmsgid {json.dumps(a, ensure_ascii=False)}\nmsgstr {json.dumps(b, ensure_ascii=False)}\n\n'
        for n, (a, b) in enumerate(rows)
    )


def tsv(rows):
    return "".join(f"{a}\t{b}\n" for a, b in rows)


def _threes(sentences):
    return [" ".join(sentences[start : start + 3]) for start in range(0, len(sentences), 3)]


def _cues(sentences, separator):
    times = f"00:00:01{separator}000 --> 00:00:02{separator}000"
    return "".join(
        f"{n}\n{times}\n<i>{line.replace(' ', chr(10), 1)}</i>\n\n" for n, line in enumerate(sentences, 1)
    )


def _conllu(sentence):
    return "".join(f"{n}\t{word}" + "\t_" * 8 + "\n" for n, word in enumerate(sentence.split(), 1)) + "\n"


MONOLINGUAL = {
    "plain": lambda sentences: "\n".join(sentences) + "\n",
    "paragraphs": lambda sentences: "\n\n".join(_threes(sentences)),
    "dump": lambda sentences: dump(
        *(f"{{{{box|a=b}}}}\n== Head ==\n{text}<ref>Note.</ref>" for text in _threes(sentences))
    ),
    "doc": lambda sentences: "".join(
        f'<doc id="1" url="u" title="A &amp; B">\nA &amp; B\n\n{escape(text)}\n</doc>\n'
        for text in _threes(sentences)
    ),
    "jsonl": lambda sentences: "".join(
        json.dumps({"id": "1", "title": "T", "text": text}) + "\n" for text in _threes(sentences)
    ),
    "html": lambda sentences: (
        "<!DOCTYPE html><html><head><title>T</title></head><body><nav>Home</nav><script>x=1</script>"
        + "".join(f"<p>{escape(text)}</p>" for text in _threes(sentences))
    ),
    "srt": lambda sentences: _cues(sentences, ","),
    "vtt": lambda sentences: "WEBVTT\n\nNOTE A remark\n\n" + _cues(sentences, "."),
    "leipzig": lambda sentences: "".join(f"{n}\t{line}\n" for n, line in enumerate(sentences, 1)),
    "conllu": lambda sentences: "".join(map(_conllu, sentences)),
}


def tar(members):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w:gz") as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return data.getvalue()


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()
