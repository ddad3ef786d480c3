"""Follows the tutorial word for word, on small texts. Only the network and `sudo` are stood in for."""

import os
import re
import shlex
import subprocess
import sys
import tarfile
from pathlib import Path

from lxml import etree

from support.programs import stand_in
from support.terminal import Session

TUTORIAL = (Path(__file__).parents[2] / "docs/tutorial.md").read_text()


def blocks(language):
    return "".join(re.findall(rf"(?s)```{language}\n(.*?)```", TUTORIAL))


def publish_downloads(corpora, folder):
    """The files that the tutorial fetches, laid out as their publishers have them."""
    for name in re.findall(r"(?m)^leipzig (\S+)", TUTORIAL):
        sentences = (corpora / f"text/{name[:3]}.txt").read_text().splitlines()[::25]
        (folder / name).write_text("".join(f"{number}\t{line}\n" for number, line in enumerate(sentences, 1)))
        with tarfile.open(folder / f"{name}.tar.gz", "w:gz") as archive:
            archive.add(folder / name, f"{name}/{name}-sentences.txt")
    for name, language in re.findall(r"/(newstest\S+\.(\w+)\.txt)", TUTORIAL):
        lines = (corpora / f"news/{language}.txt").read_text().splitlines()[:100]
        (folder / name).write_text("\n".join(lines) + "\n", newline="\r\n")


def test_the_tutorial(corpora, lex_tools, tmp_path, monkeypatch):
    outside, folder = tmp_path / "outside", tmp_path / "work"
    outside.mkdir(), folder.mkdir()
    publish_downloads(corpora, outside)
    stand_in(outside / "curl", f'cat "{outside}/$(basename "$2")"')
    stand_in(outside / "sudo", "true")
    monkeypatch.setenv("PATH", f"{outside}:{Path(sys.executable).parent}:{os.environ['PATH']}")
    monkeypatch.chdir(folder)

    def shell(script):
        done = subprocess.run(["bash", "-e", "-o", "pipefail", "-c", script], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    before, review, after = re.split(r"(?m)^mtpos (review .*)$", blocks("sh"))
    assert "chrF with the pair as it is" in shell(before)
    with Session(*shlex.split(review)) as session:
        session.press("1")
        assert "decides 1 word" in session.leave("q")
    shell(after)
    assert Path("news.out").read_text().count(" que ") > 20
    assert "difference, with a 95 % interval" in Path("evidence.txt").read_text()

    mode = Path("out/modes/eng-spa.mode").read_text()
    for program in etree.fromstring(f"<pipeline>{blocks('xml')}</pipeline>"):
        assert f"{program.get('name')} {folder}/out/{program[0].get('name')}" in mode
    for target, source, command in re.findall(r"(\S+): (\S+)\n\t(.*)", blocks("make")):
        shell(command.replace("$<", f"out/{source}").replace("$@", target))
        assert Path(target).stat().st_size > 100
