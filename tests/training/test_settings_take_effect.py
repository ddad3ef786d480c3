"""Each weight and source of evidence in training changes the model in the way that the manual says."""

import re

import mtpos as api
from support import toy_stage
from support.programs import stand_in

NOUN, VERB = "^fly<n><pl>$", "^fly<vblex><sg>$"


def train(folder, mode, text, target, **settings):
    """Train on these two texts, and return the tagger."""
    (folder / "text").write_text(text)
    (folder / "target").write_text(target)
    api.train(folder / "m", pair=mode, text=folder / "text", target_text=folder / "target", **settings)
    return api.load_tagger(folder / "m")


def reading_of_flies(tagger, sentence):
    return re.search(r"\^fly<[^$]*\$", tagger.tag(toy_stage.analyse(sentence)))[0]


def test_the_gold_weight_decides_between_gold_and_target(toy, tmp_path):
    (tmp_path / "gold").write_text(f"^flies/{VERB[1:]} ^today/today<adv>$ ^./.<sent>$\n")
    texts = "flies today .\n" * 40, "moscas hoy .\n" * 20 + "él pilota .\n"
    for weight, expected in [(0.01, NOUN), (1000, VERB)]:
        # The context model corrects itself by the gold whatever its weight, so it is left out.
        tagger = train(
            tmp_path, toy.mode, *texts, gold=tmp_path / "gold", gold_weight=weight, first_order=True
        )
        assert reading_of_flies(tagger, "flies today .") == expected


def test_the_length_bonus_favours_the_longer_translation(toy, tmp_path):
    lengthen = stand_in(tmp_path / "lengthen", "sed -z 's/pilota/va en avión/'")
    (tmp_path / "long.mode").write_text(f"{toy.mode.read_text().strip()} | '{lengthen}'")
    texts = "flies today .\n" * 20, "moscas hoy .\nva en avión hoy .\n" * 20
    for bonus, expected in [(-3, NOUN), (3, VERB)]:
        tagger = train(tmp_path, tmp_path / "long.mode", *texts, options={"length_bonus": bonus})
        assert reading_of_flies(tagger, "flies today .") == expected


def test_the_target_teaches_what_only_the_wide_context_can_hold(toy, tmp_path):
    """The word that decides is two places away, and only the target text says which way it decides."""
    text = "he today flies .\nthey today flies .\n" * 200
    for target, expected in [
        ("él hoy pilota .\nellos hoy moscas .\n", [VERB, NOUN]),
        ("él hoy moscas .\nellos hoy pilota .\n", [NOUN, VERB]),
    ]:
        tagger = train(tmp_path, toy.mode, text, target * 50)
        assert [reading_of_flies(tagger, f"{who} today flies .") for who in ("he", "they")] == expected


def test_the_seed_chooses_the_sample(toy, tmp_path):
    text, log, mode = tmp_path / "text", tmp_path / "log", tmp_path / "logging.mode"
    text.write_text("".join(f"He books the room line{number} .\n" for number in range(200)))
    mode.write_text(toy.mode.read_text().replace("analyse |", f"analyse --log '{log}' |"))

    def analysed_lines(seed):
        log.write_text("")
        api.train(
            tmp_path / "m",
            pair=mode,
            text=text,
            trainer="baum-welch",
            first_order=True,
            max_words=120,
            seed=seed,
        )
        return set(re.findall(r"line\d+", log.read_text()))

    first, again, other = map(analysed_lines, (1, 1, 2))
    assert len(first) == len(other) == 20 and first == again and len(first & other) < 10
