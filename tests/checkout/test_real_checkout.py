import subprocess
import tarfile

from support.helpers import mtpos

SOURCES = {"afr-nld.mtpos.prob", "afr-nld.mtpos.rlx", "afr-nld.mtpos.lrx"}
INSTALLED = {"afr-nld.mtpos.prob", "afr-nld.mtpos.rlx.bin", "afr-nld.mtpos.lrx.bin"}
COMMIT = (
    "git init -q && git add -A && git -c user.name=test -c user.email=test@localhost commit -qm Published"
)


def shell(command, folder, text=""):
    done = subprocess.run(command, shell=True, cwd=folder, input=text, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


def test_afr_nld_builds_and_translates_as_the_folder_does(corpora, afr_nld_sources, tmp_path):
    subprocess.run(["tar", "-xf", afr_nld_sources, "-C", tmp_path], check=True)
    pair, out = tmp_path / "apertium-afr-nld", tmp_path / "out"
    for language in ("afr", "nld"):
        shell("./autogen.sh && make -j2", tmp_path / f"apertium-{language}")
    shell(
        f"{COMMIT} && ./autogen.sh --with-lang1=../apertium-afr --with-lang2=../apertium-nld && make -j2",
        pair,
    )

    def translate(folder, mode):
        lines = (corpora / f"news/{mode[:3]}.txt").read_text("utf-8").splitlines(True)
        return shell(f"apertium -d . {mode}", folder, "".join(lines[:200]))

    before, opposite = translate(pair, "afr-nld"), translate(pair, "nld-afr")
    rules, model = tmp_path / "rules.lrx", tmp_path / "afr.mtpos"
    rules.write_text('<rules><rule><match lemma="gebied"><select lemma="district"/></match></rule></rules>\n')
    training = ["--trainer", "baum-welch", "--text", corpora / "text/afr.txt", "--max-words", 20_000]
    mtpos("train", "--pair", pair, *training, "-o", model)
    # So small a tagger needs rules, and so the checkout gets every kind of file.
    mtpos("export", model, "--max-states", 40, "--pair", pair, "--lexsel", rules, "-o", f"{out}/")
    expected = translate(out, "afr-nld")

    mtpos("apply", out, pair)
    shell("make", pair)
    assert translate(pair, "afr-nld") == expected != before
    assert expected.count("district") > before.count("district")
    assert translate(pair, "nld-afr") == opposite
    changed = {f" M {name}" for name in (".gitignore", "Makefile.am", "modes.xml")}
    assert set(shell("git status --porcelain", pair).splitlines()) == changed | {
        f"?? {name}" for name in SOURCES
    }
    assert "nothing to change" in mtpos("apply", out, pair).err

    shell('make install DESTDIR="$PWD/../installed" && make dist && make clean', pair)
    assert {path.name for path in (tmp_path / "installed").rglob("*.mtpos.*")} == INSTALLED
    with tarfile.open(next(pair.glob("*.tar.gz"))) as tarball:
        assert {name.partition("/")[2] for name in tarball.getnames() if ".mtpos." in name} == SOURCES
    assert {path.name for path in pair.glob("*.mtpos.*")} == SOURCES
