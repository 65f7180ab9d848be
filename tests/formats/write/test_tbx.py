import io

from lxml import etree
from translate.storage import tbx

import mwegpu
from tests.formats.write.terms import TERMS
from tests.terminology.manual import MANUAL


def test_tbx_is_read_back_by_translate_toolkit(written):
    path = written("a.tbx")
    assert [(unit.source, unit.target) for unit in tbx.tbxfile.parsefile(str(path)).units] == [
        (term, term) for term in TERMS
    ]
    assert 'xml:lang="en-GB"' in path.read_text("utf-8")


# What TBX-Basic allows, as far as it is written here: the order of the elements, and the values of its picklists.
BASIC = """<!ELEMENT martif (martifHeader, text)> <!ATTLIST martif type (TBX-Basic) #REQUIRED xml:lang CDATA #REQUIRED>
<!ELEMENT martifHeader (fileDesc, encodingDesc)> <!ELEMENT fileDesc (sourceDesc+)> <!ELEMENT sourceDesc (p+)>
<!ELEMENT encodingDesc (p+)> <!ELEMENT p (#PCDATA)> <!ATTLIST p type (XCSURI) #IMPLIED>
<!ELEMENT text (body)> <!ELEMENT body (termEntry+)> <!ELEMENT termEntry (note*, langSet+)>
<!ATTLIST termEntry id ID #IMPLIED>
<!ELEMENT langSet (tig+)> <!ATTLIST langSet xml:lang CDATA #REQUIRED>
<!ELEMENT tig (term, termNote*, (descrip | note)*)>
<!ELEMENT term (#PCDATA)> <!ELEMENT note (#PCDATA)> <!ELEMENT termNote (#PCDATA)> <!ELEMENT descrip (#PCDATA)>
<!ATTLIST termNote type (termType | administrativeStatus) #REQUIRED> <!ATTLIST descrip type (context) #REQUIRED>"""
VALUES = {"preferredTerm-admn-sts", "admittedTerm-admn-sts", "fullForm", "acronym", "variant"}


def test_an_entry_is_a_concept_with_preferred_and_admitted_terms(tmp_path):
    mwegpu.extract(MANUAL, backend="cpu").save(tmp_path / "a.tbx")
    tree = etree.parse(tmp_path / "a.tbx")
    etree.DTD(io.StringIO(BASIC)).assertValid(tree)
    assert {note.text for note in tree.iter("termNote")} == VALUES
    concepts = [
        [section.xpath("tig/term/text()") for section in entry.iter("langSet")] for entry in tree.iter("termEntry")
    ]
    assert [["anti-lock braking system", "ABS"], ["Antiblockiersystem", "ABS"]] in concepts
    assert [["display"], ["Display", "Anzeige"]] in concepts and [
        ["seat post", "seatpost"],
        ["Sattelstütze"],
    ] in concepts
    for section in tree.iter("langSet"):
        statuses = section.xpath("tig/termNote[@type='administrativeStatus']/text()")
        assert statuses[0].startswith("preferred") and all(status.startswith("admitted") for status in statuses[1:])
