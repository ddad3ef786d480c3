import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from mtpos.base.errors import UserError
from mtpos.export.manifest import read_manifest
from mtpos.pairs.added_stages import GRAMMAR, OVERRULING_SELECTION
from support.checkouts import MAKEFILE, PLAIN, RULES, Checkout, modes_xml
from support.helpers import mtpos, refusal

RELEASED = Path(__file__).parents[1] / "fixtures/manifest-1.changes.json"


def run_patch(diff, folder):
    subprocess.run(["patch", "-p1"], input=diff, cwd=folder, check=True)


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_a_dry_run_prints_what_patch_takes(tmp_path, needs, ending):
    needs("patch")
    modes = modes_xml({"aa-bb": PLAIN}).replace("\n", ending)
    checkout = Checkout(tmp_path, {"modes.xml": modes, "Makefile.am": MAKEFILE.rstrip(), ".gitignore": None})
    before, expected = checkout.contents(), checkout.patch().files
    done = mtpos("apply", checkout.folder, checkout.path, "--dry-run")
    assert checkout.contents() == before
    assert "cannot hold aa-bb.mtpos.prob" in done.err
    run_patch(done.stdout, checkout.path)
    del expected["aa-bb.mtpos.prob"]
    assert checkout.contents() == before | expected


@pytest.mark.parametrize("name", ["Makefile.am", "Makefile"])
def test_edits_that_were_made_by_hand_are_accepted(tmp_path, needs, name):
    needs("patch")
    makefile = "all: aa-bb.automorf.bin\ninstall:\n\tcp aa-bb.automorf.bin $(prefix)\n"
    checkout = Checkout(tmp_path, {"Makefile.am": None, name: makefile})
    before = checkout.contents()
    done = mtpos("apply", checkout.folder, checkout.path, check=False)
    assert done.returncode == 1 and checkout.contents() == before
    for line in done.out.splitlines():
        if line.startswith("Copy "):
            shutil.copy(*line.removeprefix("Copy ").split(" to "))
    run_patch(done.stdout, checkout.path)
    assert checkout.patch().by_hand
    installed = "aa-bb.mtpos.rlx.bin aa-bb.mtpos.lrx.bin aa-bb.mtpos.prob"
    (checkout.path / name).write_text(
        makefile.replace("aa-bb.automorf.bin", f"aa-bb.automorf.bin {installed}")
    )
    assert "nothing to change" in mtpos("apply", checkout.folder, checkout.path).err


@pytest.mark.parametrize("call", ["fsync", "replace"])
@pytest.mark.parametrize("failing", range(7))
def test_a_write_that_fails_changes_nothing(tmp_path, monkeypatch, call, failing):
    checkout = Checkout(tmp_path)
    before, real, counter = checkout.contents(), getattr(os, call), iter(range(100))

    def fail_once(*arguments):
        if next(counter) == failing:
            raise OSError(28, "No space left on device")
        return real(*arguments)

    monkeypatch.setattr(os, call, fail_once)
    with pytest.raises(UserError, match="No space"):
        checkout.patch().write()
    assert checkout.contents() == before


def test_edits_to_merged_rules_are_not_lost(tmp_path):
    checkout = Checkout(tmp_path)
    checkout.apply()
    (checkout.path / "aa-bb.mtpos.rlx").write_bytes(RULES[".rlx"] + b"# Checked.\n")
    assert "edits would be lost" in refusal("apply", checkout.folder, checkout.path)


def test_rules_that_were_edited_in_the_folder_must_compile(tmp_path, needs):
    needs("cg-comp")
    checkout = Checkout(tmp_path)
    (checkout.folder / "aa-bb.mtpos.rlx").write_text("SELECT Unknown ;\n")
    with pytest.raises(UserError):
        checkout.patch()


def test_a_prob_that_is_cut_short_is_refused(tmp_path):
    checkout = Checkout(tmp_path)
    (checkout.folder / "aa-bb.prob").write_bytes(b"n")
    with pytest.raises(UserError, match="has changed"):
        checkout.patch()


def test_swapped_arguments_and_another_pair_are_refused(tmp_path):
    checkout = Checkout(tmp_path, {"modes.xml": modes_xml({"cc-dd": PLAIN})})
    assert "Give first the folder" in refusal("apply", checkout.path, checkout.folder)
    assert "no mode aa-bb" in refusal("apply", checkout.folder, checkout.path)


def test_a_released_manifest_still_opens():
    manifest = read_manifest(RELEASED)
    assert (manifest.mode, manifest.tagger, manifest.keeps_grammar) == ("aa-bb", "aa-bb.prob", True)
    assert manifest.stages == [
        (GRAMMAR, "aa-bb.mtpos.rlx", None),
        (OVERRULING_SELECTION, "aa-bb.mtpos.lrx", "0" * 64),
    ]
    assert manifest.programs[0] == "lt-proc" and len(manifest.digests) == 3


@pytest.mark.parametrize(
    "change",
    [
        {"version": 2},
        {"mode": None},
        {"tagger": "../a.prob"},
        {"tagger": ""},
        {"keeps_grammar": "false"},
        {"stages": {}},
        {"stages": [{"kind": "grammar", "name": "Makefile.am", "extends": None}]},
        {"digests": {"../a": ""}},
    ],
    ids=str,
)
def test_a_damaged_manifest_is_refused(tmp_path, change):
    path = tmp_path / "a.changes.json"
    path.write_text(json.dumps(json.loads(RELEASED.read_text()) | change))
    with pytest.raises(UserError):
        read_manifest(path)
