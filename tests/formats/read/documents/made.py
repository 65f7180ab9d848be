"""One small document in every format, with all that is to be left out of it. Model-written."""

import io
import zipfile

import docx
import pptx
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from reportlab.pdfgen.canvas import Canvas

from mwegpu.formats.read.documents.blocks import CELL, HEADING, ITEM, PARAGRAPH

BLOCKS = [
    ("Brakes", HEADING),
    ("Check the café lever. It is new.", PARAGRAPH),
    ("First step", ITEM),
    ("Size", CELL),
    ("Weight", CELL),
]


def saved(document):
    document.save(buffer := io.BytesIO())
    return buffer.getvalue()


def package(kind, files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in {"mimetype": f"application/{kind}", **files}.items():
            archive.writestr(name, content, zipfile.ZIP_STORED if name == "mimetype" else zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def word_of(paragraphs):
    document = docx.Document()
    for text in paragraphs:
        document.add_paragraph(text)
    return saved(document)


def word():
    document = docx.Document()
    document.sections[0].header.paragraphs[0].text = "Running header"
    document.styles.add_style("toc 1", 1)
    document.add_paragraph("Brakes 3", "toc 1")
    document.add_heading("Brakes")
    paragraph = document.add_paragraph("Check the ")
    for xml in (
        "<w:del {}><w:r><w:delText>old </w:delText></w:r></w:del>",
        "<w:moveFrom {}><w:r><w:t>moved </w:t></w:r></w:moveFrom>",
        "<w:r {}><w:instrText>PAGE</w:instrText></w:r>",
        "<w:ins {}><w:r><w:t>caf</w:t></w:r></w:ins>",
        "<w:r {}><w:rPr><w:vanish/></w:rPr><w:t>hidden</w:t></w:r>",
        "<w:hyperlink {}><w:r><w:t>é lever.</w:t><w:tab/><w:t>It is new.</w:t></w:r></w:hyperlink>",
    ):
        paragraph._p.append(parse_xml(xml.format(nsdecls("w"))))
    document.add_paragraph("First step", "List Bullet")
    for cell, text in zip(document.add_table(1, 2).rows[0].cells, ("Size", "Weight"), strict=True):
        cell.text = text
    return saved(document)


def slides():
    show = pptx.Presentation()
    slide = show.slides.add_slide(show.slide_layouts[1])
    slide.shapes.title.text, slide.placeholders[1].text = "Brakes", "Check the café lever.\vIt is new."
    slide.shapes.add_group_shape().shapes.add_textbox(0, 0, 9, 9).text = "First step"
    for cell, text in zip(slide.shapes.add_table(1, 2, 0, 0, 9, 9).table.iter_cells(), ("Size", "Weight"), strict=True):
        cell.text = text
    return saved(show)


def open_document(body=None, **more):
    body = body or (
        "<t:tracked-changes><t:p>old</t:p></t:tracked-changes>"
        "<t:table-of-content><t:p>Brakes 3</t:p></t:table-of-content>"
        "<t:h>Brakes</t:h><t:p>Check the <t:span>caf</t:span>é<o:annotation><t:p>why?</t:p></o:annotation> lever.<t:s/>"
        "It is new.</t:p><t:list><t:list-item><t:p>First step</t:p></t:list-item></t:list>"
        "<t:table-cell><t:p>Size</t:p></t:table-cell><t:table-cell><t:p>Weight</t:p></t:table-cell>"
    )
    content = (
        f'<o:document-content xmlns:o="o" xmlns:t="t"><o:body><o:text>{body}</o:text></o:body></o:document-content>'
    )
    return package("vnd.oasis.opendocument.text", {"content.xml": content, **more})


HTML = """<!DOCTYPE html><html><head><title>Site</title><script src="a.js"/></head><body class="menu">
<header><a href="/">Logo</a></header><nav>Home</nav><div role="navigation">Up</div>
<h1>Brakes<a class="headerlink">¶</a></h1><script>var a = "<p>code</p>";</script><!-- remark -->
<p>Check the <del>old </del><b>caf</b>&eacute;
   lever.<br>It is new.<span hidden>secret</span><ul><li>First step</ul><pre>make test</pre>
<table><tr><td>Size<td>Weight</table><footer>Imprint</footer>"""
MARKDOWN = """---\ntitle: Site\n---\n# Brakes {#brakes}\n\nCheck the **café** [lever](https://example.org/a).
It is new.\n\n- First step\n\n```sh\nmake test\n```\n\n| Size | Weight |\n|---|---|\n"""


def book(**more):
    items = (
        '<item id="n" href="nav.xhtml" media-type="application/xhtml+xml" properties="nav"/>'
        '<item id="a" href="one%201.xhtml" media-type="application/xhtml+xml"/>'
    )
    files = {
        "META-INF/container.xml": '<container><rootfile full-path="in/a.opf"/></container>',
        "in/a.opf": f'<package>{items}<itemref idref="n"/><itemref idref="a"/></package>',
        "in/nav.xhtml": "<p>Contents</p>",
        "in/one 1.xhtml": HTML,
    }
    return package("epub+zip", files | more)


def pdf(pages, **options):
    """pages: the lines of each. One that starts with # is larger, and an empty one leaves room."""
    canvas = Canvas(buffer := io.BytesIO(), **options)
    for number, lines in enumerate(pages, 1):
        canvas.setFont("Courier", 9)
        for height, running in ((810, "Owner's manual"), (30, f"Page {number} of {len(pages)}")) if lines else ():
            canvas.drawString(72, height, running)
        for row, line in enumerate(lines):
            canvas.setFont("Courier", 16 if line.startswith("#") else 10)
            canvas.drawString(72, 700 - 12 * row, line.lstrip("#"))
        canvas.showPage()
    canvas.save()
    return buffer.getvalue()


DOCUMENTS = {
    "a.docx": word(),
    "a.pptx": slides(),
    "a.odt": open_document(),
    "a.html": HTML.encode(),
    "a.md": MARKDOWN.encode(),
    "a.epub": book(),
}
