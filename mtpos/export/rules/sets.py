"""Names the sets of a learned grammar, and says in plain words what each matches."""

from __future__ import annotations

import re

# What Apertium's standard symbols stand for. Any other is shown as it is.
_MEANINGS = dict(
    entry.split("=")
    for entry in re.split(
        r",\s*",
        """n=noun, np=proper noun, adj=adjective, adv=adverb, preadv=pre-adverb, pr=preposition, post=postposition,
        det=determiner, predet=predeterminer, prn=pronoun, rel=relative, num=numeral, ij=interjection, part=particle,
        vblex=verb, v=verb, vbser=copula, vbhaver=have-verb, vbdo=do-verb, vbmod=modal verb, vaux=auxiliary,
        cnjcoo=coordinator, cnjsub=subordinator, cnjadv=adverbial conjunction, abbr=abbreviation, cm=comma,
        sent=sentence mark, guio=dash, apos=apostrophe, lpar=opening bracket, rpar=closing bracket,
        m=masculine, f=feminine, nt=neuter, ut=common-gender, mf=either-gender, mfn=any-gender,
        sg=singular, pl=plural, du=dual, sp=either-number, p1=first-person, p2=second-person, p3=third-person,
        nom=nominative, acc=accusative, dat=dative, gen=genitive, ins=instrumental, loc=locative, abl=ablative,
        voc=vocative, prp=prepositional, erg=ergative, abs=absolutive, subj=subject, obj=object,
        inf=infinitive, pp=past-participle, pprs=present-participle, ger=gerund, imp=imperative, pres=present,
        past=past, pri=present-indicative, prs=present-subjunctive, ifi=preterite, pii=imperfect, fti=future,
        def=definite, ind=indefinite, dem=demonstrative, pos=possessive, itg=interrogative, qnt=quantifying,
        ref=reflexive, tn=stressed, pro=proclitic, enc=enclitic, comp=comparative, sup=superlative,
        tv=transitive, iv=intransitive, perf=perfective, imperf=imperfective""",
    )
)
# These symbols name a kind of word. The others describe one.
_CATEGORIES = frozenset(list(_MEANINGS)[: list(_MEANINGS).index("m")])


def in_plain_words(members: str) -> str:
    """Return what a set matches, such as `a plural noun` for `n pl`, or `"the"` for the surface form `"<the>"i`."""
    if members.startswith('"<'):
        return f'"{members[2:-3]}"'
    if members.startswith('"'):
        return f"a form of {members[:-1]}"
    symbols = members.split()
    words = " ".join(_MEANINGS.get(symbol, f"<{symbol}>") for symbol in [*symbols[1:], symbols[0]])
    if symbols[0] not in _CATEGORIES:
        return words
    return f"{'an' if words[0] in 'aeiou' else 'a'} {words}"


class NamedSets:
    """The sets of tags that a grammar uses. `lists` has the tags of each, by its name, in the order of first use."""

    def __init__(self, reserved: tuple[str, ...]) -> None:
        self.lists: dict[str, str] = {}
        self._reserved = reserved

    def name(self, members: str) -> str:
        """Return how a rule writes a set: a name such as `PluralNoun` for tags, or a lemma or form in brackets."""
        if members.startswith('"'):
            return f"({members})"
        symbols = members.split()
        # The prefix keeps an unknown symbol, such as `all`, from becoming a keyword.
        words = (_MEANINGS.get(symbol, f"tag {symbol}") for symbol in [*symbols[1:], symbols[0]])
        name = stem = "".join(map(str.capitalize, re.split(r"[ -]", " ".join(words))))
        count = 1
        while name in self._reserved or self.lists.setdefault(name, members) != members:
            count += 1
            name = f"{stem}{count}"
        return name
