"""Follows the tutorial word for word, on small texts. Only the network and `sudo` are stood in for."""

import os
import re
import subprocess
import sys
import tarfile
from pathlib import Path

from support.programs import stand_in

TUTORIAL = (Path(__file__).parents[2] / "docs/tutorial.md").read_text()
CLONE = """clone() (
    cp -r "OUTSIDE/${1##*/}" . && cd "${1##*/}" && git init -q && git add -A
    git -c user.name=test -c user.email=test@localhost commit -qm Published
)
"""


def publish_downloads(corpora, folder):
    """The files that the tutorial fetches, laid out as their publishers have them."""
    for name in re.findall(r"\$leipzig/(\w+)", TUTORIAL):
        sentences = (corpora / f"text/{name[:3]}.txt").read_text().splitlines()[::4]
        (folder / name).write_text("".join(f"{number}\t{line}\n" for number, line in enumerate(sentences, 1)))
        with tarfile.open(folder / f"{name}.tar.gz", "w:gz") as archive:
            archive.add(folder / name, f"{name}/{name}-sentences.txt")
    for name, language in re.findall(r"/(newstest\S+\.(\w+)\.txt)", TUTORIAL):
        lines = (corpora / f"news/{language}.txt").read_text().splitlines()[:400]
        (folder / name).write_text("\n".join(lines) + "\n", newline="\r\n")


def test_the_tutorial(corpora, afr_nld_sources, tmp_path):
    outside, folder = tmp_path / "outside", tmp_path / "work"
    outside.mkdir(), folder.mkdir()
    publish_downloads(corpora, outside)
    subprocess.run(["tar", "-xf", afr_nld_sources, "-C", outside], check=True)
    stand_in(outside / "curl", f'cat "{outside}/$(basename "$2")"')
    stand_in(outside / "sudo", "true")
    script = "".join(re.findall(r"(?s)```sh\n(.*?)```", TUTORIAL))
    # Whether there are rules to ask about depends on the text, and a review has tests of its own.
    script = script.replace("mtpos review out/\n", "").replace("git clone", "clone")
    environment = os.environ | {"PATH": f"{outside}:{Path(sys.executable).parent}:{os.environ['PATH']}"}
    done = subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", CLONE.replace("OUTSIDE", str(outside)) + script],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr[-2000:]
    assert " tagger: kept" in done.stdout and "?? afr-nld.mtpos.prob" in done.stdout
    assert "95 % interval" in (folder / "out/EVIDENCE.md").read_text()
    command = ["apertium", "-d", folder / "apertium-afr-nld", "afr-nld", folder / "news.afr"]
    assert subprocess.run(command, capture_output=True).stdout == (folder / "news.out").read_bytes()
