import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mwegpu.language.cleaning import clean_pairs


def cleaned(*pairs):
    sources, targets = map(list, zip(*pairs, strict=True))
    clean_pairs(sources, targets)
    return [tuple(" ".join(side.split()) for side in pair) for pair in zip(sources, targets, strict=True)]


@pytest.mark.parametrize(
    ("given", "due"),
    [
        ("Click <b>Save</b>.<br/>Then go", "Click Save. Then go"),
        ("un<i>believ</i>able", "unbelievable"),
        ("<li>red wine</li><li>white</li>", "red wine white"),
        ('<span class="a">Name</span><span>Date</span>', "Name Date"),
        ("&lt;a href=&quot;x&quot;&gt;guide&lt;/a&gt; Gesch&amp;auml;ft&nbsp;x", "guide Geschäft x"),
        ("<style>p {color: red}</style><!-- note -->text<input disabled/>", "text<input disabled/>"),
        ("well @-@ known d&apos; un &#91; 1 &#93;", "well-known d' un [ 1 ]"),
        ("Press {1>Start<1} and [2}go{2] <f0>now</f0><x1/>then [b]on[/b]", "Press Start and go now then on"),
        ("%s, %1$@, %(count)d, %lld, %.2f%%, %{n}, %NAME%", "◇, ◇, ◇, ◇, ◇%, ◇, ◇"),
        ("{0}, {0:N2}, {{ user }}, ${x}, { $n }, {n, number}, &brandName;", "◇, ◇, ◇, ◇, ◇, ◇, ◇"),
        ("{n, plural, offset:1 =0 {no file} other {# files of {g, select, f {her} other {them}}}}", "◇ files of them"),
        (r"tabs\nClose\tthem \"now\" caf\u00e9", 'tabs Close them "now" café'),
    ],
)
def test_markup_goes(given, due):
    assert cleaned((given, "x")) == [(due, "x")]


@pytest.mark.parametrize(
    "text",
    [
        "R&D at AT&T, Q&A and Drag&Drop",
        "a < b and c > d, a<b and c>d",
        "use snake_case or MAX_SIZE, var_1 and __init__",
        "50% of it, 100%ig, 6 %zu viel, %5 artış",
        r"C:\new\table and \\server\new",
        "http://a.org/x_y?a=1&b=2%20s",
        "<name@example.org> types <Enter> in List<String>",
        "about ~5 km {see the note}",
    ],
)
def test_text_survives_even_among_hotkeys(text):
    assert cleaned(("_Open", "&Open"), ("~Print", "x"), (text, text[::-1][:3]))[2][0] == text


def test_hotkeys_go_and_names_in_code_stay():
    pairs = {
        ("Save &As...", "Speichern &unter..."): ("Save As...", "Speichern unter..."),
        ("Bro&wse && find", "Du&rchsuchen"): ("Browse & find", "Durchsuchen"),
        ("Page Set_up", "Seite ein_richten"): ("Page Setup", "Seite einrichten"),
        ("Open", "Datei ö_ffnen"): ("Open", "Datei öffnen"),
        ("_OK", "_OK"): ("OK", "OK"),
        ("Fil_ter", "Fil_ter"): ("Filter", "Filter"),
        ("~Print", "印刷(~P)..."): ("Print", "印刷..."),
        ("Call _ready", "_ready aufrufen"): ("Call _ready", "_ready aufrufen"),
        ("the file_name", "der datei_name"): ("the file_name", "der datei_name"),
    }
    assert cleaned(*pairs) == list(pairs.values())
    assert cleaned(("&R&D costs", "F&E-&Kosten"))[0][1] == "F&E-Kosten"


def test_a_numbered_placeholder_must_stand_on_both_sides():
    assert cleaned(("%1 of %2", "%2 içinde %1"), ("5% more", "%5 fazla")) == [
        ("◇ of ◇", "◇ içinde ◇"),
        ("5% more", "%5 fazla"),
    ]


def test_line_numbers_go_and_everything_is_counted():
    sources, targets = ["0\t<b>a</b>", "1\t&File"], ["0\tx", "1\t%s"]
    assert clean_pairs(sources, targets)[1] == {"line numbers": 4, "tags": 1, "hotkey marks": 1, "placeholders": 1}
    assert (sources, targets) == (["a", "File"], ["x", "◇"])


PIECES = [*'&<>{}[]%$\\_~@;#/"=, \n1sé', "amp;", "ud83d", "plural,", "other", "<b>", "(&O)", "&#xD800;"]


@settings(max_examples=300)
@given(st.lists(st.lists(st.sampled_from(PIECES), max_size=14).map("".join), min_size=2, max_size=2))
def test_any_text_comes_out_as_text(sides):
    [pair] = cleaned([f"first {side} last" for side in sides])
    assert all(text.encode().startswith(b"first") and "\0" not in text for text in pair)


@pytest.mark.parametrize(
    ("given", "due"),
    [
        ("a :term:`Suchindex <search index>`, :func:`len` and `docs <https://a.org>`_", "a Suchindex, ◇ and docs"),
        (
            "the [user *guide*](https://a.org/a_(b) 'T'), ![logo](a.png), [it][1] and **bold**",
            "the user guide, logo, it and bold",
        ),
        ("run `make test` or ``ls``", "run ◇ or ◇"),
        ("&cOnly &lyou §6Golden <color=#f00>Iron</color> |cff00ff00Rare|r ~r~red", "Only you Golden Iron Rare red"),
        ('see $t(seat, {"count": {{n}} }) and @:menu.open', "see ◇ and ◇"),
        ("The :attribute of ^1 has %<PRIu64> files", "The ◇ of ◇ has ◇ files"),
        ("one ticket|:count tickets", "◇ tickets"),
        ("{0} None|[1,9] Few|[10,*] Many", "Many"),
        ("There {0,choice,0#are none|1#is one|1<are {0,number,integer} files} here", "There are ◇ files here"),
        ("The fer@@ ry at no@@ on", "The ferry at noon"),
        ("▁The ▁fer ry .", "The ferry."),
        ("The fer ##ry", "The ferry"),
        ("Ã–ffne die TÃ¼r â€“ ÐºÐ¾Ñ‚", "Öffne die Tür – кот"),
    ],
)
def test_only_what_is_visible_is_read(given, due):
    assert cleaned((given, given)) == [(due, due)]


@pytest.mark.parametrize(
    "text",
    [
        "Home | About us, a|b",
        "Page 3 | The Times",
        "nach §6 und §5a BGB, §12ff",
        "Kund*innen und Mitarbeiter*innen, 2*3*4, f**k",
        "see (*) and (*), *.txt or *.md, *args and **kwargs",
        "he said [sic](twice) in a[i][j]",
        "don`t and it`s, ``quoted'' and `so'",
        "at 10:30, ratio a:b, Note:this, x^2",
        "déjà\u00a0! «\u00a0CAFÉ\u00a0» SÃO, Ð",
        "@@ -1 +2 @@ and ## Title",
    ],
)
def test_prose_stays_as_it_is_even_on_both_sides(text):
    assert cleaned((text, text)) == [(" ".join(text.split()),) * 2]


def test_the_other_side_decides_what_is_in_doubt():
    pairs = [("il dit :non", "he says no"), ("a `word` and *this*", "ein Wort"), ("&eBook", "Buch")]
    assert cleaned(*pairs)[:2] == pairs[:2] and cleaned(*pairs)[2][0] == "eBook"
    assert cleaned(("one child|:count children", "ein Kind|viele Kinder")) == [("◇ children", "viele Kinder")]
