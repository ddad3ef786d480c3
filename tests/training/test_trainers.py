"""Every trainer learns: on the demo pair, which needs neither Apertium nor the corpora."""

import pytest

import mtpos as api
from mtpos.base.registry import installed
from mtpos.models.loading import load_decoder
from mtpos.tools.evaluating import GoldFiles, measure_on_gold
from support.compiled_demo import DEMO

TEXTS = {"text": DEMO / "eng.txt", "target_text": DEMO / "spa.txt"}


def starting_counts(training):
    return training.lattice.expect(training.start, training.importance).counts


@pytest.fixture
def errors(tmp_path, monkeypatch):
    """Trains a bare HMM, and counts the errors on the demo's test sentences. The trainer `idle` learns nothing."""
    monkeypatch.setitem(installed().methods["trainer"], "idle", api.Method("idle", "", starting_counts))

    def count(trainer, hmm, gold=DEMO / "test.tagged", sources=TEXTS, **options):
        api.train(
            tmp_path / "m",
            pair=DEMO / "eng-spa.toml",
            trainer=trainer,
            hmm=hmm,
            options=options,
            first_order=True,
            **sources,
        )
        assert not (tmp_path / "m.work").exists()
        files = GoldFiles([gold], None, None)
        figures = measure_on_gold(
            load_decoder(tmp_path / "m"), files, None, against=None, cg=False, top=0, seed=0
        )
        return figures["ambiguous"]["wrong"]

    return count


@pytest.mark.parametrize("hmm", ["factored", "plain"])
@pytest.mark.parametrize("trainer", ["target", "baum-welch", "variational"])
def test_each_trainer_beats_its_start(errors, trainer, hmm):
    assert errors(trainer, hmm) < errors("idle", hmm)


@pytest.mark.parametrize("hmm", ["factored", "plain"])
def test_the_target_language_is_what_helps(errors, hmm):
    assert errors("target", hmm) < errors("target", hmm, target_weight=0) / 4


@pytest.mark.parametrize("hmm", ["factored", "plain"])
def test_the_supervised_trainer_beats_a_start_without_gold(errors, tmp_path, hmm):
    lines = (DEMO / "test.tagged").read_text().splitlines(True)
    (tmp_path / "seen").write_text("".join(lines[:50]))
    (tmp_path / "unseen").write_text("".join(lines[50:]))
    with_gold = errors(
        "supervised", hmm, tmp_path / "unseen", {"text": TEXTS["text"], "gold": tmp_path / "seen"}
    )
    assert with_gold < errors("idle", hmm, tmp_path / "unseen")


@pytest.mark.parametrize(
    "bad",
    [
        {"max_words": 0},
        {"seed": -1},
        {"jobs": 1.5},
        {"gold_weight": 0},
        {"timeout": "9"},
        {"options": [1]},
        {"text": 3},
    ],
    ids=str,
)
def test_bad_arguments_are_refused_as_bad_flags_are(toy, tmp_path, bad):
    with pytest.raises(api.UserError, match=f"{next(iter(bad))} cannot be"):
        api.train(tmp_path / "m", **{"pair": toy.mode, "text": toy.text, "trainer": "baum-welch"} | bad)
