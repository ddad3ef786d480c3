"""Writes small checkouts of an invented pair, and folders to apply to them."""

from mtpos.export.manifest import Manifest, StageFile, digest
from mtpos.pairs.added_stages import GRAMMAR, SELECTION
from mtpos.pairs.modes_xml import read_modes_xml
from mtpos.tools.applying import make_patch

PLAIN = "lt-proc aa-bb.automorf.bin | apertium-tagger -g $2 aa-bb.prob | apertium-pretransfer | lt-proc -b aa-bb.autobil.bin | lt-proc $1 aa-bb.autogen.bin"
CHANGED = (
    PLAIN.replace("| apertium-tagger", "| cg-proc aa-bb.mtpos.rlx.bin | apertium-tagger")
    .replace("aa-bb.prob", "aa-bb.mtpos.prob")
    .replace("| lt-proc $1", "| lrx-proc -m aa-bb.mtpos.lrx.bin | lt-proc $1")
)
MAKEFILE = """\
FROM=aa
TO=bb
THERE=$(FROM)-$(TO)
BACK=$(TO)-$(FROM)

BUILT = \\
\t$(THERE).automorf.bin \\
\t$(THERE).prob \\
\t$(BACK).automorf.bin

$(THERE).automorf.bin $(BACK).automorf.bin:
\ttouch $@

$(THERE).prob:
\ttouch $@

EXTRA_DIST = modes.xml
pairdir = $(prefix)/share/pair
pair_DATA = $(BUILT)
CLEANFILES = $(BUILT)
"""
CONFIGURE = """\
AC_INIT([pair], [1])
AM_INIT_AUTOMAKE([foreign])
PKG_CHECK_MODULES(APERTIUM, apertium >= 3.6.0)
AC_CONFIG_FILES([Makefile])
AC_OUTPUT
"""
RULES = {
    ".rlx": b'DELIMITERS = "<.>" ;\nSELECT (n) IF (-1 (det)) ;\n',
    ".lrx": b'<rules><rule><match lemma="a"><select lemma="b"/></match></rule></rules>\n',
}


def modes_xml(modes, attributes=""):
    """Return a modes.xml for these pipelines, by name. A word with a dot in it is a file."""
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', "<modes>"]
    for name, pipeline in modes.items():
        lines += [f'  <mode name="{name}"{attributes}>', "    <pipeline>"]
        for words in map(str.split, pipeline.split("|")):
            opening = '      <program name="{}"'.format(" ".join(word for word in words if "." not in word))
            files = [f'        <file name="{word}"/>' for word in words if "." in word]
            lines += [f"{opening}>", *files, "      </program>"] if files else [f"{opening}/>"]
        lines += ["    </pipeline>", "  </mode>"]
    return "\n".join([*lines, "</modes>", ""])


class Checkout:
    """A checkout at `path`, and a `folder` with all three parts for aa-bb. A file given as None is left out."""

    def __init__(self, parent, files=()):
        self.path, self.folder = parent / "pair", parent / "out"
        self.path.mkdir()
        self.folder.mkdir()
        usual = {
            "modes.xml": modes_xml({"aa-bb": PLAIN}),
            "Makefile.am": MAKEFILE,
            "configure.ac": CONFIGURE,
            ".gitignore": "/*.bin\n/*.prob\n",
        }
        for name, data in (usual | dict(files)).items():
            if data is not None:
                (self.path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        self.export()

    def export(self, mode="aa-bb", kinds=(GRAMMAR, SELECTION), prob=b"new", keeps_grammar=True):
        """Write a change to `mode` into the folder."""
        stages = [StageFile(kind, f"{mode}.mtpos{kind.suffix}", None) for kind in kinds]
        tagger = f"{mode}.prob" if prob else None
        files = {stage.name: RULES[stage.kind.suffix] for stage in stages} | ({tagger: prob} if prob else {})
        digests = {name: digest(data) for name, data in files.items()}
        files[f"{mode}.changes.json"] = Manifest(mode, [], keeps_grammar, tagger, stages, digests).as_json()
        for name, data in files.items():
            (self.folder / name).write_bytes(data)

    def patch(self):
        return make_patch(self.folder, self.path)

    def apply(self):
        """Apply the folder, check that doing so again would change nothing, and return the pipelines by name."""
        patch = self.patch()
        assert not patch.by_hand
        patch.write()
        again = self.patch()
        assert not again.files and not again.by_hand
        return {
            name: " | ".join(" ".join([one.name, *(word for _, word in one.operands)]) for one in programs)
            for name, programs in read_modes_xml(self.path / "modes.xml")
        }

    def text(self, name):
        return (self.path / name).read_bytes().decode("latin-1")

    def contents(self):
        return {path.name: path.read_bytes() for path in self.path.iterdir() if path.is_file()}
