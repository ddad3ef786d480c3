"""Every member that docs/api.md lists is there on the objects that programs and plugins really get."""

import dataclasses
import inspect
import json

import pytest

import mtpos as api
from mtpos.base.registry import installed
from mtpos.cli.parsing import parse_command_line
from support.api import FIXTURES, documented
from support.compiled_demo import DEMO


def command_lines(folder):
    (folder / "words").write_text("casa\thouse\ncantar\tsing\nblanco\twhite\n")
    rows = enumerate([("house", "NOUN"), ("sing", "VERB"), ("white", "ADJ")], 1)
    (folder / "english").write_text(
        "".join(f"{i}\t{w}\t{w}\t{tag}" + "\t_" * 6 + "\n" for i, (w, tag) in rows)
    )
    english, spanish = DEMO / "eng.txt", DEMO / "spa.txt"
    return [
        [
            "bootstrap",
            "--words",
            folder / "words",
            "--english",
            folder / "english",
            "--text",
            spanish,
            "--grammar=spa",
        ],
        ["induce", english, "--classes=8", "--method=exchange"],
        ["sst", "learn", english, english, "--classes=4", "--pairs=50"],
        [
            "train",
            "--pair",
            DEMO / "eng-spa.toml",
            "--text",
            english,
            "--target-text",
            spanish,
            "--reducer=likelihood",
        ],
    ]


@pytest.fixture(scope="module")
def objects(tmp_path_factory):
    """One of each public class, most of them caught on their way to or from a plugin."""
    folder, met = tmp_path_factory.mktemp("api"), []

    def watched(method):
        def run(*arguments, **options):
            result = method.run(*arguments, **options)
            met.extend([*arguments, result])
            return result

        return dataclasses.replace(method, run=run)

    with pytest.MonkeyPatch.context() as patch:
        for methods in installed().methods.values():
            for name, method in list(methods.items()):
                patch.setitem(methods, name, watched(method))
        for line in command_lines(folder):
            args = parse_command_line([*map(str, line), "-q", "-o", str(folder / "model")])
            args.command.run(args)
        texts = [
            "--pair",
            DEMO / "eng-spa.toml",
            "--text",
            DEMO / "eng.txt",
            "--target-text",
            DEMO / "spa.txt",
        ]
        args = parse_command_line(
            ["lexsel", *map(str, [*texts, "--model", folder / "model", "-o", folder / "x.lrx"])]
        )
        args.command.run(args)
    met += [item[0] for item in met if isinstance(item, list) and item]
    found = {type(item).__name__: item for item in met}
    training, text, model, knowledge = (
        found[name] for name in ("Training", "Text", "Bootstrapped", "Knowledge")
    )
    method, uniform = installed().find("trainer", "target"), training.importance[:, None][: len(text.words)]
    others = [
        *(
            training.lattice,
            training.lattice.words[0],
            training.start,
            training.targets[0],
            training.findings,
        ),
        *(
            model.lexicon,
            model.trigrams,
            knowledge.rules[0],
            knowledge.rules[0].tag,
            method,
            method.options[0],
        ),
        text.expect(uniform[:2] * uniform[:2].T, uniform),
        api.load_tagger(folder / "model"),
        api.UserError("cause"),
        api.SelectionRule(0),
        api.Page(0, list),
        found["Trials"].word,
        api.Dirichlets(uniform[:2, 0], [0, 0]),
    ]
    return found | {type(item).__name__: item for item in others} | {"Scorer": found["KenlmScorer"]}


def test_every_listed_or_released_member_can_be_used(objects):
    released = [key.split(".") for key in json.loads((FIXTURES / "api.json").read_text()) if "." in key]
    listed = [[name, member] for name, members in documented().items() for member in members]
    assert all(entry in listed for entry in released)
    for name, member in listed:
        assert name == "Scorer" or isinstance(objects[name], getattr(api, name)), name
        assert hasattr(objects[name], member), (name, member)


def test_every_argument_and_field_is_documented():
    for name, members in documented().items():
        value = getattr(api, name)
        own = {member: inspect.unwrap(inspect.getattr_static(value, member, None)) for member in members}
        for member, attribute in own.items():
            is_described = (
                inspect.isfunction(attribute) or hasattr(attribute, "func") or hasattr(attribute, "fget")
            )
            assert attribute.__doc__ if is_described else member in value.__doc__, (name, member)
        for function in filter(inspect.isfunction, [value, *own.values()]):
            for parameter in inspect.signature(function).parameters.keys() - {"self"}:
                assert parameter in function.__doc__, (name, function.__name__, parameter)
