"""A dictionary and transfer rules that use every feature, and input for them."""

from mtpos.pairs.pair import load_pair

TAGS = "".join(f'<sdef n="{tag}"/>' for tag in ("n", "v", "sg", "pl", "num", "sent", "prn"))
DIX = f"""<dictionary><alphabet>abc'</alphabet>
<sdefs>{TAGS}</sdefs><pardefs>
<pardef n="number"><e><p><l/><r><s n="sg"/></r></p></e><e><p><l>s</l><r><s n="pl"/></r></p></e></pardef>
<pardef n="noun"><e><p><l/><r><s n="n"/></r></p><par n="number"/></e></pardef>
<pardef n="verb"><e><p><l/><r><s n="v"/></r></p></e>
  <e r="LR"><p><l>it</l><r><s n="v"/><j/>it<s n="prn"/></r></p></e></pardef>
</pardefs><section id="main" type="standard">
<e><i>cat</i><par n="noun"/></e><e><i>cat</i><par n="verb"/></e><e><i>Paris</i><par n="noun"/></e>
<e><i>cat<b/>flap</i><par n="noun"/></e><e><i>a/b</i><par n="noun"/></e>
<e><i>take</i><par n="verb"/><p><l><b/>off</l><r><g><b/>off</g></r></p></e>
<e r="RL"><i>rl</i><par n="noun"/></e><e i="yes"><i>no</i><par n="noun"/></e>
<e alt="x"><i>alt</i><par n="noun"/></e><e v="x"><i>vx</i><par n="noun"/></e><e v="y"><i>vy</i><par n="noun"/></e>
<e vr="x"><i>vr</i><par n="noun"/></e><e vl="x"><i>vl</i><par n="noun"/></e>
<e v="x y"><i>vxy</i><par n="noun"/></e><e alt="y x"><i>alts</i><par n="noun"/></e><e><i>inek</i><par n="noun"/></e>
<e w="2"><i>heavy</i><par n="noun"/></e><e w="0.5"><i>heavy</i><par n="verb"/></e>
<e><p><l>Mr.</l><r>mister</r></p><par n="noun"/></e>
</section><section id="end" type="inconditional">
<e><re>[0-9]+([.][0-9]+)?</re><p><l/><r><s n="num"/></r></p></e><e><re>([.!]|(\\?)+)</re><p><l/><r><s n="sent"/></r></p></e>
</section><section id="z" type="postblank"><e><p><l>l'</l><r>le<s n="prn"/></r></p></e></section></dictionary>"""
TEXT = (
    "cat Cats CATS catit cat flaps cat flat cat[<b>]flap paris PARIS a\\/b take off takeit off TAKE OFF rl no alt vx vy"
    " vxy alts İnek heavy vr vl Mr. 3.14cat 3. ?? l'cat é_x \\[\\^ [[b]]cat[[/]] \n"
)
FORMS = "^cat<n><pl>$ ^Cat<v>$ ^CAT<n><sg>$[x]^take<v># off$ ^cat<v>+it<prn>$ ^rl<n><sg>$ ^*x$ ^@y<n>$ ^cat<n>$ ^=cat<v>$ "
FORMS += " ".join(f"^{word}<n><sg>$" for word in ("alt", "vx", "vy", "vr", "vl", "a\\/b")) + " ^12<num>$\n"


def write_pair(folder, dix=DIX, rules=None, more=""):
    """A pair file with `dix` as all three dictionaries, and the TOML of `more` at its end."""
    (folder / "x.dix").write_text(dix)
    keys = 'analyser = "x.dix"\nbilingual = "x.dix"\ngenerator = "x.dix"\n'
    if rules:
        (folder / "x.t1x").write_text(rules)
        keys += 'rules = "x.t1x"\n'
    (folder / "x.toml").write_text(keys + more)
    return folder / "x.toml"


def native(pair, name, data, size=1 << 20):
    """The output of the named stage, when it gets `data` in chunks of `size` bytes."""
    pair = load_pair(pair)
    stage = next(stage for stage in pair.before + pair.after if stage.name == name)
    return b"".join(stage.filter([data[i : i + size] for i in range(0, len(data), size)], False))


def clip(part, position=1, side="tl"):
    return f'<clip pos="{position}" side="{side}" part="{part}"/>'


def say(*values):
    return f"<out><lu>{''.join(values)}</lu></out>"


def ask(test):
    return f"<choose><when><test>{test}</test>{say(lit('y'))}</when><otherwise>{say(lit('n'))}</otherwise></choose>"


def lit(text):
    return f'<lit v="{text}"/>'


T1X = f"""<transfer><section-def-cats><def-cat n="any"><cat-item tags="*"/></def-cat>
<def-cat n="noun"><cat-item tags="n.*"/><cat-item lemma="run" tags="v"/></def-cat></section-def-cats>
<section-def-attrs><def-attr n="nbr"><attr-item tags="sg"/><attr-item tags="pl"/></def-attr>
<def-attr n="kind"><attr-item tags="n"/><attr-item tags="n.acr"/></def-attr></section-def-attrs>
<section-def-vars><def-var n="x" v="first"/></section-def-vars>
<section-def-lists><def-list n="l"><list-item v="ga"/><list-item v="to"/><list-item v="gato"/></def-list></section-def-lists>
<section-def-macros><def-macro n="copy" npar="2"><let>{clip("nbr")}{clip("nbr", 2)}</let></def-macro>
<def-macro n="undefined" npar="1">{say(clip("lem"), clip("nothing"))}</def-macro></section-def-macros>
<section-rules><rule><pattern><pattern-item n="noun"/><pattern-item n="any"/></pattern><action>ACTION</action></rule>
<rule><pattern><pattern-item n="noun"/></pattern><action>{say(lit("alone"))}</action></rule></section-rules></transfer>"""
WORDS = (
    "^Cat<n><sg>/Gato<n><m><sg>/minino<n><m><sg>$[x]^take# off<v><pl>/ir# se<v><pl>$ ^*z/*z$ ^UN<n><pl>/ONU<n><acr><pl>$"
    " ^q<adv>/@q<adv>$ ^Run<v>/correr<v>$ ^to<pr>/$ ^to<pr>/$ ^cat<n><pl>/gato<n><m><pl>$\n"
    " [[a]]^Dog<n><sg>/Perro<n><m><sg>$ [[b]]^go<v>/ir<v>$ [[c]]^z<q>/y<q>$ [[d]]^w<q>/$ [[e]]^k<n><sg>/k<n><sg>$\n"
)
ACTIONS = [
    *[
        say(clip(part, 2), lit("|"), clip(part, 1, "sl"), clip(part))
        for part in ("lem", "lemh", "lemq", "tags", "kind")
    ],
    f"<out><lu>{clip('whole', 2)}</lu><b/><lu>{clip('whole')}</lu><b pos='1'/></out>",
    f"<out><mlu><lu>{clip('whole')}</lu><lu>{clip('lemh', 2)}</lu><lu>{clip('lemq', 2)}</lu></mlu></out>",
    f"<call-macro n='copy'><with-param pos='2'/><with-param pos='1'/></call-macro>{say(clip('whole', 2))}",
    f"<append n='x'>{clip('lem')}<lit-tag v='a.b'/></append>" + say("<var n='x'/>"),
    f"<let><var n='x'/><concat>{clip('nbr')}{lit('!')}</concat></let><let>{clip('lem')}<var n='x'/></let>{say(clip('whole'))}",
    f"<modify-case>{clip('lem', 2)}<case-of pos='1' side='sl' part='lem'/></modify-case>{say(clip('whole', 2))}",
    say(f"<get-case-from pos='1'>{lit('word')}</get-case-from>"),
    say("<clip pos='1' side='tl' part='nbr' link-to='3'/>"),
    "<reject-current-rule shifting='no'/>",
    "<reject-current-rule shifting='yes'/>",
    say(lit("first")) + "<reject-current-rule/>",
    say(clip("whole", 1, "ref"), lit("|"), clip("chname")),
    say(f"<get-case-from pos='1'>{clip('whole', 2)}</get-case-from>"),
    f"<modify-case>{clip('whole', 2)}{lit('Aa')}</modify-case>{say(clip('whole', 2))}",
    f"<let><var n='x'/><lu>{clip('whole', 2)}</lu></let><out><var n='x'/></out>",
    "<call-macro n='undefined'><with-param pos='1'/></call-macro>",
    *[
        ask(f"<{test}{case}>{clip('lem')}{other}</{test}>")
        for case in ("", " caseless='yes'")
        for test, other in [
            ("equal", lit("gato")),
            ("begins-with", lit("ga")),
            ("ends-with", lit("nu")),
            ("contains-substring", lit("Or")),
            *[(test, "<list n='l'/>") for test in ("in", "begins-with-list", "ends-with-list")],
        ]
    ],
    ask(
        f"<and><not><equal>{clip('nbr')}{lit('')}</equal></not><or><equal>{clip('nbr')}{clip('nbr', 2)}</equal>"
        f"<equal>{clip('lem')}{lit('ONU')}</equal></or></and>"
    ),
]
