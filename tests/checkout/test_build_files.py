import random
import subprocess

import pytest

from mtpos.checkout.makefile import Makefile
from mtpos.checkout.small_files import with_checks, with_ignore_lines
from mtpos.pairs.added_stages import GRAMMAR, SELECTION
from support.checkouts import CONFIGURE, MAKEFILE, Checkout

SOURCES = {"aa-bb.mtpos.prob", "aa-bb.mtpos.rlx", "aa-bb.mtpos.lrx"}
BUILT = {"aa-bb.mtpos.rlx.bin", "aa-bb.mtpos.lrx.bin"}
SHAPES = {
    "plain": MAKEFILE,
    "appended": MAKEFILE.replace("BUILT = \\", "BUILT =\nBUILT += \\"),
    "nested": MAKEFILE.replace("BUILT = \\", "BUILT = $(INNER)\nINNER = \\"),
    "if block": MAKEFILE + "if MORE\nBUILT += more.bin\nmore.bin:\n\tcg-comp more $@\nendif\n",
    "if in a recipe": MAKEFILE + "other:\n\techo cg-comp\nif MORE\n\techo more\nendif\n",
    "commented line": MAKEFILE.replace("= modes.xml", "= modes.xml \\\n\tconfigure.ac \\\n\t#old \\\n\tgone"),
    "dropped line": MAKEFILE.replace("BUILT = \\\n", "BUILT = \\\n## old.bin \\\n").replace(
        "= modes.xml", "= modes.xml \\\n## old\n\tconfigure.ac"
    ),
    "no EXTRA_DIST, no last line end": MAKEFILE.replace("EXTRA_DIST = modes.xml\n", "").rstrip(),
}


def test_the_makefile_gains_only_what_is_new(tmp_path):
    checkout = Checkout(tmp_path)
    checkout.apply()
    rules = "".join(
        f"\n$(THERE).mtpos.{suffix}.bin: $(THERE).mtpos.{suffix}\n\t{compiler} $< $@\n"
        for suffix, compiler in [("rlx", "cg-comp"), ("lrx", "lrx-comp")]
    )
    assert checkout.text("Makefile.am") == (
        MAKEFILE.replace(".prob \\\n", ".prob \\\n\t$(THERE).mtpos.rlx.bin \\\n\t$(THERE).mtpos.lrx.bin \\\n")
        .replace("\nEXTRA_DIST", f"{rules}\nEXTRA_DIST")
        .replace("modes.xml", "modes.xml $(THERE).mtpos.rlx $(THERE).mtpos.lrx $(THERE).mtpos.prob")
        .replace("DATA = $(BUILT)", "DATA = $(BUILT) $(THERE).mtpos.prob")
    )
    assert checkout.text(".gitignore") == "/*.bin\n/*.prob\n/configure~\n!/aa-bb.mtpos.prob\n"


@pytest.fixture(scope="module")
def configured(tmp_path_factory, needs):
    """A folder that has been through autoconf once, since that is slow."""
    needs("autoreconf", "automake", "make", "cg-comp", "lrx-comp")
    configure = CONFIGURE.replace(
        "PKG_CHECK_MODULES(APERTIUM, apertium >= 3.6.0)", "AM_CONDITIONAL(MORE, false)"
    )
    checkout = Checkout(tmp_path_factory.mktemp("configured"), {"configure.ac": configure})
    checkout.apply()
    subprocess.run("autoreconf -i && ./configure", shell=True, cwd=checkout.path, check=True)
    return checkout


@pytest.mark.parametrize("shape", SHAPES)
def test_automake_builds_installs_distributes_and_cleans(configured, tmp_path, shape):
    def make(*goals):
        subprocess.run(["make", *goals], cwd=configured.path, check=True)

    def ours(folder):
        return {path.name for path in folder.glob("*.mtpos.*")}

    (configured.path / "Makefile.am").write_text(SHAPES[shape])
    configured.apply()
    make("install", "distdir", f"prefix={tmp_path}")
    assert ours(tmp_path / "share/pair") == BUILT | {"aa-bb.mtpos.prob"}
    assert ours(configured.path / "pair-1") == SOURCES
    make("clean")
    assert ours(configured.path) == SOURCES


def test_crlf_is_kept(tmp_path):
    texts = []
    for name, ending in [("lf", "\n"), ("crlf", "\r\n")]:
        (tmp_path / name).mkdir()
        files = {"Makefile.am": MAKEFILE, "configure.ac": CONFIGURE, ".gitignore": "*.prob\n"}
        checkout = Checkout(
            tmp_path / name, {file: text.replace("\n", ending) for file, text in files.items()}
        )
        checkout.apply()
        texts.append("".join(map(checkout.text, files)))
    assert texts[0].replace("\n", "\r\n") == texts[1]


@pytest.mark.parametrize(
    ("makefile", "reason"),
    [
        (None, "no such file"),
        (MAKEFILE.replace("pair_DATA", "noinst_DATA"), "no _DATA variable"),
        (MAKEFILE + "other_DATA = $(BUILT)\n", "several variables"),
        (f"if MORE\n{MAKEFILE}endif\n", "under a condition"),
        (MAKEFILE + "CLEANFILES += *.prob\n", "would delete"),
        (MAKEFILE + "clean-local:\n\t-rm -f *.lrx\n", "would delete"),
        (MAKEFILE.replace("EXTRA_DIST = modes.xml", "include dist.am"), "includes"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_an_unusual_makefile_gets_no_guess(tmp_path, makefile, reason):
    [instructions] = Checkout(tmp_path, {"Makefile.am": makefile}).patch().by_hand
    assert reason in instructions
    assert all(name in instructions for name in SOURCES | BUILT)


def test_configure_gains_each_check_once():
    text = with_checks("dnl cg3 is not needed\n" + CONFIGURE, [GRAMMAR, SELECTION])
    assert "3.6.0)\nPKG_CHECK_MODULES(CG3, cg3 >= 1.3.0)\nPKG_CHECK_MODULES(APERTIUM_LEX_TOOLS," in text
    assert with_checks(text, [GRAMMAR, SELECTION]) == text


def test_an_old_configure_looks_for_the_compiler():
    old = "AC_DEFUN([FIND], [\n  PKG_CHECK_MODULES(A, apertium-3.0)\n])\nFIND\nAC_OUTPUT([Makefile])\n"
    assert "FIND\nAC_PATH_PROG([CGCOMP], [cg-comp]" in with_checks(old, [GRAMMAR])


@pytest.mark.parametrize(
    ("old", "added"),
    [("", "/a.bin\n"), ("*.bin", ""), ("*.bin\n!a.*", "\n/a.bin\n"), ("**/a.*\n", "!/a.prob\n")],
)
def test_gitignore_hides_built_files_and_no_source(old, added):
    assert with_ignore_lines(old, ["a.bin"], ["a.prob"]) == old + added


def random_makefile(rng, names):
    """Return assignments to `names`, each of which refers only to later names, among comments and rules."""
    lines = [f"{name} =" for name in names]
    for _ in range(12):
        place = rng.randrange(len(names))
        words = ["a.bin", "b-c", "#gone", *(f"$({name}).x" for name in names[place + 1 :])]
        words += [f"${{{name}}}" for name in names[place + 1 :]]
        gaps = [" ", "\t", " \\\n\t", "\\\n  "]
        value = "".join(rng.choice(gaps) + rng.choice(words) for _ in range(rng.randrange(4)))
        assignment = names[place] + rng.choice(["=", " =", " +=", "+=", " ?="]) + value
        lines.append(
            rng.choice([assignment] * 4 + [f"# {assignment}", f"rule{len(lines)}:\n\t{names[0]}=no"])
        )
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("seed", range(40))
def test_variables_have_the_values_that_make_gives_them(needs, seed):
    needs("make")
    names = ["ONE", "TWO", "V_3", "four"]
    text = random_makefile(random.Random(seed), names)
    shown = "".join(f"$(info $({name}))\n" for name in names) + "show: ;\n"
    done = subprocess.run(
        ["make", "-sf", "-", "show"], input=text + shown, text=True, capture_output=True, check=True
    )
    makefile = Makefile(text)
    assert [makefile.expand(f"$({name})") for name in names] == list(
        map(str.split, done.stdout.splitlines())
    ), text
    assert all(text.startswith(*word) for found in makefile.assignments for word in found.words)
