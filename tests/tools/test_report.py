import os
import re
import shutil
import subprocess

import pytest
from lxml import html

import mtpos as api
from support.helpers import mtpos
from support.programs import stand_in


def page_of(model):
    return html.fromstring(mtpos("report", model).out)


def text_of(element):
    return " ".join(element.text_content().split())


@pytest.fixture
def hostile(toy, tmp_path):
    """The page of a model whose words look like markup, and whose pair fails on some."""
    spoil = stand_in(tmp_path / "spoil", "sed -z 's/gatos/\\\\@cat/; s/avión/#avión/'")
    (tmp_path / "m.mode").write_text(toy.mode.read_text().strip() + f" | '{spoil}'")
    stream = toy.analysed.read_text().replace("^books/", '^"\\>\\<script\\>/') + "^x\\<img\\>/*x\\<img\\>$"
    (tmp_path / "stream").write_text(stream)
    model = tmp_path / "<b>m"
    api.train(model, pair=tmp_path / "m.mode", analysed=tmp_path / "stream", target_text=toy.target)
    return page_of(model)


def test_a_users_text_stays_text_and_nothing_is_fetched(hostile):
    assert hostile.findtext(".//h1") == "<b>m" and "x<img>" in text_of(hostile)
    assert any('"><script>' in terms for terms in hostile.xpath("//details/@data-terms"))
    assert len(hostile.xpath("//script")) == 1
    assert all(link.startswith(("#", "data:")) for link in hostile.xpath("//@href | //@src"))


def test_the_summary_leads_to_every_part_and_to_the_pairs_failures(hostile):
    links = {link[1:] for link in hostile.xpath("//*[@id='summary']//@href")}
    assert links == set(hostile.xpath("//h2/@id | //h3/@id")) >= {"untranslated", "ungenerated", "unknown"}
    assert re.search(r"\(@\) cat \d+ .*Not generated \(#\) avión \d+", text_of(hostile))


def test_examples_have_headings_and_one_row_for_each_analysis(hostile):
    tables = hostile.xpath("//details//table")
    assert tables and "% decided" in text_of(hostile) and "reserva" in text_of(hostile)
    for table in tables:
        assert [text_of(cell) for cell in table.xpath(".//th")] == ["analysis", "translation", "score"]
        assert len(table.xpath(".//tr[td]")) == 2


@pytest.mark.parametrize(("iterations", "pictures"), [(1, 0), (3, 1)])
def test_one_point_is_no_curve(toy, tmp_path, iterations, pictures):
    api.train(tmp_path / "m", analysed=toy.analysed, trainer="baum-welch", iterations=iterations)
    assert len(page_of(tmp_path / "m").xpath("//img")) == pictures


def test_rivals_with_equal_tags_are_told_apart_by_lemma(tmp_path):
    (tmp_path / "stream").write_text("^fue/ir<vblex><ifi>/ser<vblex><ifi>$^./.<sent>$\n" * 20)
    api.train(tmp_path / "m", analysed=tmp_path / "stream", trainer="baum-welch")
    choices = page_of(tmp_path / "m").xpath("//summary//code/text()")
    assert sorted(choices) == ["ir vblex.ifi", "ser vblex.ifi"]


def test_no_example_ends_in_half_a_contraction(corpora, apertium, tmp_path):
    texts = {"text": corpora / "news/eng.txt", "target_text": corpora / "news/spa.txt"}
    api.train(tmp_path / "m", pair="eng-spa", max_words=6000, first_order=True, **texts)
    translations = [text_of(cell) for cell in page_of(tmp_path / "m").xpath("//details//td[2]")]
    assert sum(" del " in text for text in translations) > 5
    assert not [text for text in translations if text.endswith((" de el", " a el"))]


@pytest.mark.skipif(not shutil.which("chromium"), reason="it takes a browser: install chromium")
@pytest.mark.parametrize(
    ("typed", "kept"),
    [("Vino", ["vino"]), ("&lt;pr&gt;", ["bajo"]), ("n.m", ["bajo", "vino"]), ("xy", ["xyz"])],
)
def test_the_filter_in_a_browser(tmp_path, typed, kept):
    units = "^bajo/bajo<pr>/bajo<n><m>$ ^vino/vino<n><m>/venir<vblex>$ ^xyz/*xyz$ ^y/y<cnjcoo>$^./.<sent>$\n"
    (tmp_path / "stream").write_text(units * 20)
    api.train(tmp_path / "m", analysed=tmp_path / "stream", trainer="baum-welch")
    page = mtpos("report", tmp_path / "m").out.replace("<input ", f'<input value="{typed}" ')
    typing = (
        '<script>document.querySelector("input").dispatchEvent(new Event("input", {bubbles: true}))</script>'
    )
    (tmp_path / "page.html").write_text(page.replace("</body>", f"{typing}</body>"))
    flags = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--no-first-run",
    ]
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND", *["--no-sandbox"] * (os.geteuid() == 0)]
    browser = ["chromium", "--headless", f"--user-data-dir={tmp_path}/profile", *flags]
    done = subprocess.run([*browser, "--dump-dom", tmp_path / "page.html"], capture_output=True, text=True)
    rows = html.fromstring(done.stdout).xpath("//*[@data-terms and not(@hidden)]")
    assert [row.findtext(".//bdi") for row in rows] == kept
