"""Records what a trainer saw of the pair. The model keeps the record, and `mtpos report` shows it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

# A translation decides a word if it scores this much better, in log10, than any with another analysis of it.
_DECISIVE = 1.0
_EXAMPLES_OF_A_WORD = 2
_READINGS_OF_AN_EXAMPLE = 4
# A model stores at most this many failures, words with examples, and skipped streams.
_KEPT_FAILURES, _KEPT_WORDS_WITH_EXAMPLES, _KEPT_SKIPPED = 300, 3000, 20


class Tally(NamedTuple):
    """The counts of how often the translations decided a word's reading, merely swayed it, and left it tied."""

    decided: int = 0
    swayed: int = 0
    tied: int = 0

    def plus(self, other: Tally) -> Tally:
        """Return the sum of the two tallies, field by field."""
        return Tally(*(count + more for count, more in zip(self, other, strict=True)))


class TrustGiven(NamedTuple):
    """The agreement of one kind of verdict from one target with the source, and the weight that it got."""

    target: str
    kind: str
    agreement: float
    weight: float


class Findings:
    """The record of what the target languages said in training, which `mtpos report` shows.

    Any trainer may fill it in, through `Training.findings`. Words are numbers into `Lattice.words`.

    Attributes:
        targets: The names of the target languages that were asked.
        skipped: The tagged streams on which a pair crashed or hung.
        TIE: The largest difference between two log10 scores that is mere rounding, and counts as a tie.
    """

    TIE = 1e-6

    def __init__(self) -> None:
        self.targets: list[str] = []
        self.skipped: set[str] = set()
        self._tallies: dict[int, Tally] = defaultdict(Tally)
        self._examples: dict[int, list[dict[str, Any]]] = defaultdict(list)
        self._failures: Counter[tuple[str, str, str]] = Counter()
        self._failure_places: dict[tuple[str, str, str], tuple[str, int]] = {}
        self._trust: list[TrustGiven] = []

    def add_verdict(self, word: int, margin: float) -> None:
        """Record that at one occurrence of `word`, its best reading led the next by `margin`, in log10.

        The word's tally counts it as decided from a margin of 1, as tied up to `TIE`, and as swayed in between.
        """
        outcome = (
            Tally(decided=1)
            if margin >= _DECISIVE
            else Tally(swayed=1)
            if margin > self.TIE
            else Tally(tied=1)
        )
        self._tallies[word] = self._tallies[word].plus(outcome)

    def wants_example(self, word: int) -> bool:
        """Return whether `word` still has too few examples, so that `add_example` should be called for it."""
        return len(self._examples[word]) < _EXAMPLES_OF_A_WORD

    def add_example(
        self,
        word: int,
        surfaces: Sequence[str],
        focus: int,
        analyses: Sequence[Sequence[str]],
        translations: Sequence[Sequence[str | None]],
        scores: Sequence[float],
    ) -> None:
        """Keep an example of how a word was judged: its four best paths, with their scores less the best one's.

        Args:
            word: The word that it is an example of.
            surfaces: The words of the passage.
            focus: The place of `word` among them.
            analyses: For each rival path, the analyses that it chooses.
            translations: For each path, each target's translation, or None.
            scores: For each path, its log10 score.
        """
        order = sorted(range(len(scores)), key=lambda path: -scores[path])[:_READINGS_OF_AN_EXAMPLE]
        readings = [
            {
                "analyses": list(analyses[path]),
                "translations": list(translations[path]),
                "score": round(scores[path] - scores[order[0]], 2),
            }
            for path in order
        ]
        self._examples[word].append({"words": list(surfaces), "focus": focus, "readings": readings})

    def add_failure(self, target: str, mark: str, word: str, stream: str = "", token: int = 0) -> None:
        """Record that the pair named `target` printed `word` with `mark`.

        The mark is `@` if the word is not in the bilingual dictionary, and `#` if it could not be generated. Given
        the tagged `stream` that was translated, and a `token` of the text in it, the report shows the word's analysis
        and its sentence too.
        """
        if stream:
            self._failure_places.setdefault((target, mark, word), (stream, token))
        self._failures[target, mark, word] += 1

    def add_trust(self, target: str, kind: str, agreement: float, weight: float) -> None:
        """Record that verdicts of this `kind` from `target` had this `agreement` with the source, and this `weight`.

        Both numbers are from 0 to 1.
        """
        self._trust.append(TrustGiven(target, kind, round(agreement, 2), round(weight, 2)))

    def as_json(self) -> dict[str, Any]:
        """Return the findings in the form that `StoredFindings` reads, or {} if the trainer asked no target.

        Only the commonest failures, the examples of the most often judged words, and a few skipped streams are kept.
        """
        if not self.targets:
            return {}
        frequent = sorted(self._tallies, key=lambda word: -sum(self._tallies[word]))
        return {
            "targets": self.targets,
            "trust": self._trust,
            "tallies": [[word, *self._tallies[word]] for word in frequent],
            "examples": [[word, self._examples[word]] for word in frequent[:_KEPT_WORDS_WITH_EXAMPLES]],
            "failures": [
                [*failure, count, *self._failure_places.get(failure, ())]
                for failure, count in self._failures.most_common(_KEPT_FAILURES)
            ],
            "skipped": {"count": len(self.skipped), "readings": sorted(self.skipped)[:_KEPT_SKIPPED]},
        }


class MarkedWord(NamedTuple):
    """A word that a target's pair printed with the mark `@` or `#`, and how many times it did.

    It did so for the tagged `stream`, at about the `token` of the training text, if the trainer has recorded that.
    """

    target: str
    mark: str
    word: str
    times: int
    stream: str = ""
    token: int = 0


class StoredFindings(NamedTuple):
    """The findings, and the learning curve of `Training.record`, as they come out of a model file."""

    history: list[dict[str, float]]
    targets: list[str]
    trust: list[TrustGiven]
    tallies: dict[int, Tally]
    examples: dict[int, list[dict[str, Any]]]
    failures: list[MarkedWord]
    skipped_count: int
    skipped: list[str]

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> StoredFindings:
        """Return the findings in a model's `stored` notes. Whatever the notes lack is empty."""
        skipped = stored.get("skipped") or {"count": 0, "readings": []}
        return cls(
            history=stored.get("history", []),
            targets=stored.get("targets", []),
            trust=[TrustGiven(*row) for row in stored.get("trust", [])],
            tallies={word: Tally(*tally) for word, *tally in stored.get("tallies", [])},
            examples=dict(stored.get("examples", [])),
            failures=[MarkedWord(*failure) for failure in stored.get("failures", [])],
            skipped_count=skipped["count"],
            skipped=skipped["readings"],
        )
