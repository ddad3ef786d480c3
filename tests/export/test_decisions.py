"""The file of a speaker's decisions, and what they do to a .lrx file."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mtpos import UserError
from mtpos.export.decisions import Decisions, read_decisions
from mtpos.export.lrx import CountedRule, Example, rule_form, to_lrx
from mtpos.export.lrx_editing import listed_rules, with_decisions

LEMMAS = st.text("ab#\"',;|&é -", min_size=1, max_size=6).filter(lambda text: text == text.strip())
WORDS = st.tuples(LEMMAS, st.sampled_from(["n", "n.*", "vblex.pp"]))
NEIGHBOURS = st.tuples(LEMMAS, st.just("")) | st.just(("", "adj.*"))
FORMS = st.builds(rule_form, WORDS, st.dictionaries(st.sampled_from([-2, -1, 1, 2]), NEIGHBOURS), WORDS)
BANK = rule_form(("bank", "n.*"), {-1: ("river", "")}, ("orilla", "n.*"))


@given(st.lists(st.tuples(FORMS, st.booleans()), max_size=5))
def test_decisions_and_rules_are_read_as_they_were_written(tmp_path_factory, made):
    decisions, path = Decisions(), tmp_path_factory.getbasetemp() / "x.decisions"
    for form, is_accepted in made:
        decisions.decide(form, is_accepted)
    path.write_bytes(decisions.as_text())
    assert read_decisions([path]) == decisions
    lrx = to_lrx([CountedRule(form, 0.01) for form in decisions], "a-b", 1, False)
    assert [rule.form for rule in listed_rules(lrx)[0]] == list(decisions)
    assert {rule.form for rule in listed_rules(with_decisions(lrx, decisions))[0]} == set(
        decisions.accepted()
    )


def test_a_comment_is_read_back_and_a_persons_rule_is_left_alone():
    examples = [Example("the river [bank]", "el banco", "la orilla")]
    rule = CountedRule(
        BANK, 0.02, False, ("banco", "n.*"), [("ribera", "n.*")], 1200, 3000, 9, 7, 2, examples
    )
    by_hand = (
        b'<!-- mine --><rule><or><match lemma="a"/></or><match lemma="b"><select lemma="c"/></match></rule>'
    )
    lrx = to_lrx([rule], "a-b", 1, False).replace(b"</rules>", by_hand + b"</rules>")
    [listed], others = listed_rules(lrx)
    assert (listed[2:], others) == (([("ribera", "n.*")], examples, 1200, 7, 2), 1)
    assert with_decisions(lrx, Decisions()) == lrx
    rejected = with_decisions(lrx, Decisions({BANK: False}))
    assert by_hand in rejected and b"orilla" not in rejected
    accepted = with_decisions(lrx, Decisions({BANK: True}))
    assert b"2 worse. Accepted in review.\n" in accepted == with_decisions(accepted, Decisions({BANK: True}))


@pytest.mark.parametrize(
    "row", ["maybe\ta<n>\tb<n>", "accept\ta<n\tb<n>", "accept\ta<n>", "reject\ta\tb\triver"]
)
def test_a_faulty_row_is_named(tmp_path, row):
    (tmp_path / "x").write_text(Decisions({BANK: True}).as_text().decode() + row + "\n")
    with pytest.raises(UserError, match="x, line 4"):
        read_decisions([tmp_path / "x"])
