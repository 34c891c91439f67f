"""Word documents."""

import pytest

from examples.generator import tamarack
from examples.generator.as_docx import as_docx
from tests.helpers import EXAMPLE_SLIPS, audit_of, blamed, cells, document_of, with_status, zipped
from tests.test_reports import rendered
from tieout.extract import limits
from tieout.reports import FORMATS

USUAL, STRICT = "http://schemas.openxmlformats.org/wordprocessingml/2006/main", "http://purl.oclc.org/ooxml/word"


def word(body, namespace=USUAL, **parts):
    def links(targets):
        listed = (f'<Relationship Id="{kind}" Type="a/{kind}" Target="{part}"/>' for kind, part in targets.items())
        return f"<Relationships>{''.join(listed)}</Relationships>"

    members = {
        f"word/{name}.xml": f'<w:{name} xmlns="{namespace}" xmlns:w="{namespace}">{xml}</w:{name}>'
        for name, xml in {"document": f"<body>{body}</body>", **parts}.items()
    }
    members["word/_rels/document.xml.rels"] = links({name: f"{name}.xml" for name in parts})
    return zipped({"[Content_Types].xml": "", "_rels/.rels": links({"officeDocument": "word/document.xml"}), **members})


def run(text, font=""):
    return f"<r><rPr>{font}</rPr><t>{text}</t></r>"


def paragraph(content, properties=""):
    return f"<p><pPr>{properties}</pPr>{content if content.startswith('<') else run(content)}</p>"


def cell(content, properties=""):
    return (
        f"<tc><tcPr>{properties}</tcPr>{content if content.startswith(('<p>', '<tbl>')) else paragraph(content)}</tc>"
    )


def row(*contents, properties=""):
    return f"<tr><trPr>{properties}</trPr>{''.join(c if c.startswith('<tc>') else cell(c) for c in contents)}</tr>"


def table(*rows):
    return f"<tbl>{''.join(rows)}</tbl>"


def premiums(south="32,500", extra=""):
    rows = [row("Area", "Premium"), row("North", "41,250"), row("South", south), extra, row("East", "10,125")]
    return table(*rows, row("Total", "83,875"))


def lines(body, **parts):
    document = document_of(word(body, **parts))
    assert document.error is None
    return list(document.lines)


def test_the_example_gives_the_same_findings_with_its_changes_tracked():
    clean, slipped = tamarack.clean(), tamarack.with_slips()
    assert sorted(blamed(audit_of(as_docx(slipped, before=clean)))) == sorted(EXAMPLE_SLIPS)
    corrected = audit_of(as_docx(clean, before=slipped))
    assert (corrected.results, corrected.problems, len(corrected.documents[0].pages)) == ((), [], len(clean.pages))


@pytest.mark.parametrize("namespace", [USUAL, STRICT])
def test_a_finding_names_its_table_and_row_in_every_report(namespace):
    audit = audit_of(word(paragraph("Premium by area") + premiums("35,200"), namespace))
    (finding,) = audit.results
    assert str(finding.figure.place) == "filing-1: table 1, row 5"
    reports = {name: rendered(name, audit) for name in FORMATS}
    assert b"line=1,title=tieout total::table 1, row 5: " in reports["github"]


SOUTH = {
    "tracked": f"<del><r><delText>35,200</delText></r></del><ins>{run('32,500')}</ins>",
    "moved": f"<moveFrom>{run('35,200')}</moveFrom><moveTo>{run('32,500')}</moveTo>",
    "struck": run("35,200", "<strike/>") + run("32,500", '<strike w:val="0"/>'),
    "struck by its style": run("35,200", '<rStyle w:val="Withdrawn"/>') + run("32,500"),
    "once struck": run("32,500", "<rPrChange><rPr><strike/></rPr></rPrChange>"),
    "hidden": run("32,") + run("9", "<vanish/>") + run("500"),
    "with a raised mark": run("32,500") + run("2", '<vertAlign w:val="superscript"/>'),
    "a field": "<r><fldChar/><instrText>=SUM(7,8)</instrText></r>" + run("32,500"),
    "a content control": f"<sdt><sdtPr/><sdtContent>{run('32,500')}</sdtContent></sdt>",
}
STYLES = (
    '<style w:styleId="Struck"><rPr><dstrike/></rPr></style>'
    '<style w:styleId="Withdrawn"><basedOn w:val="Struck"/></style>'
    '<style w:styleId="Step"><pPr><numPr><numId w:val="1"/></numPr></pPr></style>'
    '<style w:styleId="Circle"><basedOn w:val="Circle"/></style>'
)


@pytest.mark.parametrize("south", SOUTH.values(), ids=SOUTH)
def test_a_cell_is_what_it_shows(south):
    audit = audit_of(word(premiums(south), styles=STYLES))
    assert with_status(audit, "verified") == ["83,875"]


def test_a_deleted_row_is_gone_and_a_deleted_paragraph_mark_joins_two():
    deleted = row("West", "7,000", properties="<del/>")
    assert with_status(audit_of(word(premiums(extra=deleted))), "verified") == ["83,875"]
    assert lines(paragraph("The factor is 1.0", "<rPr><del/></rPr>") + paragraph("52.")) == ["The factor is 1.052."]


def test_merged_cells_keep_the_columns_apart():
    content = table(
        row(cell("Area", '<vMerge w:val="restart"/>'), cell("Losses", '<gridSpan w:val="2"/>'), "Claim"),
        row(cell("left over", "<vMerge/>"), "Paid", "Unpaid", "Count"),
        row("North", "1,200", "3,400", "1,056"),
        row(cell("South", '<gridSpan w:val="2"/>'), "7,800", "1,090"),
        row("2,500", "1,012", properties='<gridBefore w:val="2"/>'),
    )
    (found,) = document_of(word(content)).tables
    assert [column.heading.text for column in found.columns] == ["Losses Paid", "Losses Unpaid", "Claim Count"]
    assert cells(found) == [["1,200", "3,400", "1,056"], ["", "7,800", "1,090"], ["", "2,500", "1,012"]]
    assert found.stub.text == "Area"


PREMIUMS = {"Area": "Premium", "North": "41,250", "South": "32,500", "East": "10,125", "Total": "83,875"}
ARRANGED = {
    "with tabs": "".join(paragraph(f"{run(name)}<r><tab/></r>{run(text)}") for name, text in PREMIUMS.items()),
    "a column to a cell": table(row(*("".join(map(paragraph, side)) for side in (PREMIUMS, PREMIUMS.values())))),
    "inside another table": table(row("Beside it", premiums())),
    "in a text box, stored twice": paragraph(
        "<r><AlternateContent>"
        f"<Choice><drawing><txbxContent>{premiums()}</txbxContent></drawing></Choice>"
        f"<Fallback><pict><txbxContent>{premiums()}</txbxContent></pict></Fallback>"
        "</AlternateContent></r>"
    ),
}


@pytest.mark.parametrize("body", ARRANGED.values(), ids=ARRANGED)
def test_other_ways_to_make_a_table(body):
    assert with_status(audit_of(word(body)), "verified") == ["83,875"]


NUMBERING = (
    '<abstractNum w:abstractNumId="0">'
    '<lvl w:ilvl="0"><start w:val="1"/><numFmt w:val="decimal"/><lvlText w:val="(%1)"/></lvl>'
    '<lvl w:ilvl="1"><start w:val="1"/><numFmt w:val="lowerLetter"/><lvlText w:val="(%1%2)"/></lvl>'
    "</abstractNum>"
    '<num w:numId="1"><abstractNumId w:val="0"/></num>'
    '<num w:numId="2"><abstractNumId w:val="0"/><lvlOverride w:ilvl="0"><startOverride w:val="1"/></lvlOverride></num>'
)


def numbered(text, level=0, name=1):
    return paragraph(text, f'<numPr><ilvl w:val="{level}"/><numId w:val="{name}"/></numPr>')


def test_automatic_numbers_are_counted_as_word_counts_them():
    body = [
        *(numbered("A"), numbered("B", 1), numbered("C", 1), paragraph("D", '<pStyle w:val="Step"/>')),
        paragraph("<del/>", '<numPr><numId w:val="1"/></numPr><rPr><del/></rPr>'),
        *(numbered("E", 1), paragraph("F", '<pStyle w:val="Circle"/>'), numbered("G", name=2), numbered("H", name=2)),
    ]
    found = lines("".join(body), numbering=NUMBERING, styles=STYLES)
    assert found == ["(1) A", "(1a) B", "(1b) C", "(2) D", "(2a) E", "F", "(1) G", "(2) H"]


def test_a_formula_refers_to_automatic_numbers():
    steps = {"Commission": "15.0%", "Taxes": "2.5%", "Both = (1) + (2)": "18.5%"}
    body = table(*(row(numbered(label), figure) for label, figure in steps.items()))
    (finding,) = audit_of(word(body, numbering=NUMBERING)).results
    assert (finding.figure.text, finding.computed) == ("18.5%", pytest.approx(0.175))


def test_a_footnote_is_read_and_its_mark_is_no_power():
    mark = '<r><rPr><vertAlign w:val="superscript"/></rPr><footnoteReference w:id="2"/></r>'
    note = f'<footnote w:id="2">{paragraph("Last year it was 1.030 x 1.020 = 1.501.")}</footnote>'
    audit = audit_of(word(paragraph(run("The factor is 1.040 x 1.050 = 1.092") + mark), footnotes=note))
    assert (with_status(audit, "verified"), blamed(audit)) == (["1.092"], ["1.501"])
    assert audit.results[0].figure.place.cell == "footnote 1"


def fraction(above, below):
    return f"<f><num>{run(above)}</num><den>{run(below)}</den></f>"


EQUATIONS = {
    "(1,200 + 300) / 1,250 = 1.200": fraction("1,200+300", "1,250") + run("=1.200"),
    "(1 + 0.050)^2.5 = 1.130": f"<sSup><e><d><e>{run('1+0.050')}</e></d></e><sup>{run('2.5')}</sup></sSup>"
    + run("=1.130"),
    "sqrt(400 / 1,082) = 0.608": f"<rad><deg/><e>{fraction('400', '1,082')}</e></rad>" + run("=0.608"),
    "1.331^(1/3) × 2.000 = 2.200": f"<rad><deg>{run('3')}</deg><e>{run('1.331')}</e></rad>" + run("∙2.000=2.200"),
    "6.00 ÷ (3.00 / 4.00) = 8.00": run("6.00÷") + fraction("3.00", "4.00") + f"<del>{run('+1')}</del>" + run("=8.00"),
}


@pytest.mark.parametrize(("typed", "equation"), EQUATIONS.items(), ids=EQUATIONS)
def test_an_equation_is_checked_as_if_it_were_typed(typed, equation):
    audit = audit_of(word(paragraph(f"<oMathPara><oMath>{equation}</oMath></oMathPara>")))
    assert audit.documents[0].lines == (typed,)
    assert with_status(audit, "verified") == [typed.split()[-1]]


def test_signs_from_the_symbol_font_and_raised_powers():
    times, squared = '<r><sym w:font="Symbol" w:char="F0B4"/></r>', run("2", '<vertAlign w:val="superscript"/>')
    assert lines(paragraph(run("2.00 ") + times + run(" 1.10") + squared + run(" = 2.42"))) == ["2.00 × 1.10^2 = 2.42"]


def test_pages_and_headers():
    hard, soft = '<r><br w:type="page"/></r>', "<r><lastRenderedPageBreak/></r>"
    body = [run("1.1") + hard, soft + run("2.2") + soft + run(" and more"), run("3.3"), soft + run("4.4")]
    section = '<sectPr><headerReference w:type="default" w:id="header"/></sectPr>'
    document = document_of(word("".join(map(paragraph, body)) + section, header=paragraph("Exhibit B")))
    assert [(f.text, f.place.page) for f in document.figures] == [("1.1", 1), ("2.2", 2), ("3.3", 3), ("4.4", 4)]
    assert document.lines[0] == "Exhibit B"


def test_what_is_embedded_is_listed_as_not_checked():
    things = [
        '<object><OLEObject ProgID="Excel.Sheet.12"/></object>',
        '<object><OLEObject ProgID="Equation.3"/></object>',
        '<drawing><extent cx="5486400" cy="2743200"/><pic/></drawing>',
        '<drawing><extent cx="914400" cy="457200"/><pic/></drawing>',  # a logo
    ]
    audit = audit_of(word(premiums() + "".join(paragraph(f"<r>{thing}</r>") for thing in things)))
    expected = {f"1 {kind} was not read" for kind in ("embedded object", "embedded equation", "picture")}
    assert expected <= {gap.reason for gap in audit.gaps}


def test_nesting_past_the_limit_is_refused():
    deep = "<sdt>" * limits.XML_DEPTH + paragraph("1.5") + "</sdt>" * limits.XML_DEPTH
    assert "XML elements inside one another is past the limit" in document_of(word(deep)).error


def test_a_real_papers_dropped_zero_is_found(shared):
    """It prints 1+31*.417/18 = 1.0718, where the sentence before has .0417."""
    assert {"1.0718", ".417"} & set(blamed(audit_of((shared / "corpus" / "boor-tail-factors.docx").read_bytes())))
