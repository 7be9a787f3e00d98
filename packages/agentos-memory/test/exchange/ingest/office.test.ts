import { describe, expect, it } from 'vitest';
import { read } from './read.ts';
import { docxOf, linksOf, paragraph, zipOf } from './samples.ts';

const run = (text, properties = '') => `<w:r><w:rPr>${properties}</w:rPr><w:t>${text}</w:t></w:r>`;
const textOf = async (name, content) => (await read(name, content)).texts.join('\n\n');

describe('Word', () => {
  it('counts lists and headings as Word does', async () => {
    const level = (at, format, text, more = '') =>
      `<w:lvl w:ilvl="${at}"><w:start w:val="1"/><w:numFmt w:val="${format}"/><w:lvlText w:val="${text}"/>${more}</w:lvl>`;
    const item = (text, list, at) =>
      `<w:p><w:pPr><w:numPr><w:ilvl w:val="${at}"/><w:numId w:val="${list}"/></w:numPr></w:pPr>${run(text)}</w:p>`;
    const docx = docxOf(
      paragraph('Rent', 'Titre1') +
        item('Due', 1, 1) +
        item('Late', 1, 2) +
        item('Paid', 1, 1) +
        paragraph('Pets', 'Titre1') +
        item('None', 1, 1) +
        item('Again', 2, 0),
      {
        'word/styles.xml': `<w:styles><w:style w:styleId="Titre1"><w:name w:val="heading 1"/><w:pPr><w:numPr><w:numId w:val="1"/></w:numPr></w:pPr></w:style></w:styles>`,
        'word/numbering.xml': `<w:numbering><w:abstractNum w:abstractNumId="0">${level(0, 'upperRoman', '%1.')}${level(1, 'decimal', '%1.%2', '<w:isLgl/>')}${level(2, 'lowerLetter', '(%3)')}</w:abstractNum>
          <w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num>
          <w:num w:numId="2"><w:abstractNumId w:val="0"/><w:lvlOverride w:ilvl="0"><w:startOverride w:val="9"/></w:lvlOverride></w:num></w:numbering>`,
      },
    );
    expect((await read('a.docx', docx)).chunks).toMatchObject([
      { heading: 'I. Rent', text: 'I. Rent\n\n1.1 Due\n(a) Late\n1.2 Paid' },
      { heading: 'II. Pets', text: 'II. Pets\n\n2.1 None\nIX. Again' },
    ]);
  });

  it('keeps the meaning of equations, scripts, old tick boxes and tracked changes', async () => {
    const math = (name, text) => `<m:${name}><m:r><m:t>${text}</m:t></m:r></m:${name}>`;
    const up = '<w:vertAlign w:val="superscript"/>';
    const docx = docxOf(`
      <w:p><m:oMath><m:f>${math('num', 'a+b')}${math('den', '2')}</m:f><m:sSup>${math('e', 'x')}${math('sup', '3')}</m:sSup></m:oMath></w:p>
      <w:p>${run('10')}${run('1', up)}${run('2', up)}${run(' on the 2')}${run('nd', up)}${run(' not ', '<w:strike/>')}</w:p>
      <w:p><w:r><w:fldChar><w:ffData><w:checkBox><w:default w:val="0"/><w:checked/></w:checkBox></w:ffData></w:fldChar></w:r>
        <w:r><w:instrText>FORMCHECKBOX</w:instrText></w:r><w:del>${run('Meat')}</w:del><w:ins>${run('Fish')}</w:ins></w:p>`);
    expect(await textOf('a.docx', docx)).toBe(
      '(a+b)/2 x^3\n\n10^12 on the 2nd ~~not~~\n\n[x] Fish',
    );
  });

  it('keeps each value of a table under its column', async () => {
    const cell = (text, properties = '') =>
      `<w:tc><w:tcPr>${properties}</w:tcPr>${paragraph(text)}</w:tc>`;
    const rows = [
      cell('Plot', '<w:vMerge w:val="restart"/>') + cell('Harvest', '<w:gridSpan w:val="2"/>'),
      cell('', '<w:vMerge/>') + cell('Weight') + cell('Date'),
      `<w:trPr><w:gridBefore w:val="1"/></w:trPr>${cell('12')}${cell('May')}`,
    ];
    expect(
      await textOf(
        'a.docx',
        docxOf(`<w:tbl>${rows.map((row) => `<w:tr>${row}</w:tr>`).join('')}</w:tbl>`),
      ),
    ).toBe('| Plot | Harvest | Harvest |\n| Plot | Weight | Date |\n| | 12 | May |');
  });
});

describe('XLSX', () => {
  const workbookOf = (sheet, parts) =>
    zipOf({
      'xl/workbook.xml':
        '<workbook><sheets><sheet name="Garden" sheetId="7" r:id="r1"/></sheets></workbook>',
      'xl/_rels/workbook.xml.rels': linksOf(
        ['worksheet', '/xl/s.xml'],
        ['sharedStrings', 't.xml'],
        ['styles', 'u.xml'],
      ),
      'xl/s.xml': `<worksheet>${sheet}</worksheet>`,
      'xl/t.xml':
        '<sst><si><r><t>m</t></r><r><rPr><vertAlign val="superscript"/></rPr><t>2</t></r><rPh><t>ruby</t></rPh></si></sst>',
      'xl/u.xml':
        '<styleSheet><numFmts><numFmt numFmtId="164" formatCode="00000"/></numFmts><cellXfs><xf/><xf numFmtId="14"/><xf numFmtId="9"/><xf numFmtId="164"/></cellXfs></styleSheet>',
      ...parts,
    });
  const text = (place, value) => `<c r="${place}" t="inlineStr"><is><t>${value}</t></is></c>`;
  const number = (place, value, style = 0) => `<c r="${place}" s="${style}"><v>${value}</v></c>`;

  it('makes a record of each row, under a header of two rows', async () => {
    const xlsx = workbookOf(`<sheetData>
      <row r="1">${text('A1', 'Season')}</row>
      <row r="2">${text('A2', 'Plot')}${text('B2', 'Harvest')}${text('D2', 'Zip')}<c r="E2" t="s"><v>0</v></c></row>
      <row r="3">${text('B3', 'Date')}${text('C3', 'Share')}</row>
      <row r="4">${text('A4', 'North')}${number('B4', 45536, 1)}${number('C4', 0.25, 2)}${number('D4', 501, 3)}${number('E4', 0.1 + 0.2)}</row>
      <row r="5">${number('B5', 45537, 1)}${number('C5', 0.5, 2)}<c r="E5"><f>E4*2</f></c></row></sheetData>
      <mergeCells>${['A1:E1', 'A2:A3', 'B2:C2', 'A4:A5'].map((range) => `<mergeCell ref="${range}"/>`).join('')}</mergeCells>`);
    expect(await read('a.xlsx', xlsx)).toMatchObject({
      chunks: [
        { text: 'Season' },
        {
          sheet: 'Garden',
          row: 4,
          text: 'Plot: North\nHarvest Date: 2024-09-01\nHarvest Share: 25%\nZip: 00501\nm^2: 0.3',
        },
        {
          sheet: 'Garden',
          row: 5,
          text: 'Plot: North\nHarvest Date: 2024-09-02\nHarvest Share: 50%',
        },
      ],
      warnings: [expect.stringContaining('1 of its formulas')],
    });
  });

  it('says what is crossed out, in a cell or in part of one', async () => {
    const shared = (place, style) => `<c r="${place}" s="${style}" t="s"><v>0</v></c>`;
    const xlsx = workbookOf(
      `<sheetData><row>${text('A1', 'Old')}${text('B1', 'Part')}${text('C1', 'Run')}</row>
        <row>${number('A2', 10, 1)}${shared('B2', 1)}${shared('C2', 0)}</row></sheetData>`,
      {
        'xl/t.xml':
          '<sst><si><r><t>ten</t></r><r><rPr><b/></rPr><t> twelve </t></r><r><rPr><strike/></rPr><t>kg</t></r></si></sst>',
        'xl/u.xml':
          '<styleSheet><fonts><font><strike val="0"/></font><font><strike/></font></fonts><cellXfs><xf fontId="0"/><xf fontId="1"/></cellXfs></styleSheet>',
      },
    );
    expect(await textOf('a.xlsx', xlsx)).toBe(
      'Old: ~~10~~\nPart: ~~ten~~ twelve ~~kg~~\nRun: ten twelve ~~kg~~',
    );
  });

  it('refuses a few bytes that stand for millions of cells', async () => {
    const rows = Array.from(
      { length: 400 },
      (_, at) => `<row r="${at + 1}">${number(`XFD${at + 1}`, 1)}</row>`,
    );
    await expect(read('a.xlsx', workbookOf(rows.join('')))).rejects.toMatchObject({
      code: 'LIMIT_EXCEEDED',
    });
  });
});

it('reads slides in their order, with notes and charts', async () => {
  const shape = (text, role) =>
    `<p:sp><p:nvSpPr><p:nvPr><p:ph type="${role}"/></p:nvPr></p:nvSpPr><p:txBody><a:p><a:r><a:t>${text}</a:t></a:r></a:p></p:txBody></p:sp>`;
  const point = (value) => `<c:pt idx="0"><c:v>${value}</c:v></c:pt>`;
  const pptx = zipOf({
    'ppt/presentation.xml':
      '<p:presentation><p:sldIdLst><p:sldId id="1" r:id="r2"/><p:sldId id="2" r:id="r1"/></p:sldIdLst></p:presentation>',
    'ppt/_rels/presentation.xml.rels': linksOf(['slide', 'a.xml'], ['slide', 'b.xml']),
    'ppt/b.xml': `<p:sld>${shape('It doubled', 'body')}${shape('Revenue', 'title')}${shape('1', 'sldNum')}</p:sld>`,
    'ppt/a.xml': '<p:sld><c:chart r:id="r2"/></p:sld>',
    'ppt/_rels/a.xml.rels': linksOf(['notesSlide', 'n.xml'], ['chart', '../c.xml']),
    'ppt/n.xml': `<p:notes>${shape('Pause here', 'body')}</p:notes>`,
    'c.xml': `<c:chartSpace><c:ser><c:tx>${point('Sales')}</c:tx><c:cat>${point('May')}</c:cat><c:val>${point(4)}</c:val></c:ser></c:chartSpace>`,
  });
  expect((await read('a.pptx', pptx)).chunks).toMatchObject([
    { slide: 1, heading: 'Revenue', text: 'Revenue\n\nIt doubled' },
    { slide: 2, heading: undefined, text: 'Sales: May 4\n\nNotes: Pause here' },
  ]);
});

describe('OpenDocument', () => {
  const documentOf = (body, styles = '') =>
    zipOf({
      'content.xml': `<office:document-content>${styles}<office:body>${body}</office:body></office:document-content>`,
    });
  const cell = (text, more = '') =>
    `<table:table-cell ${more}><text:p>${text}</text:p></table:table-cell>`;

  it('reads a text with its numbers, notes and merged cells', async () => {
    const list = (text, more = '') =>
      `<text:list text:style-name="L" ${more}><text:list-item><text:p>${text}</text:p></text:list-item></text:list>`;
    const odt = documentOf(
      `<office:text><text:tracked-changes><text:p>Deleted</text:p></text:tracked-changes><text:h text:outline-level="1">Tank</text:h>${list('Fill')}
       <text:p>10<text:span text:style-name="T">3</text:span><text:s/>litres<text:note><text:note-citation>1</text:note-citation><text:note-body><text:p>Roughly</text:p></text:note-body></text:note></text:p>
       ${list('Drain', 'text:continue-numbering="true"')}
       <table:table><table:table-row>${cell('Mon', 'table:number-rows-spanned="2"')}${cell('Ann')}</table:table-row><table:table-row><table:covered-table-cell/>${cell('Bob')}</table:table-row></table:table></office:text>`,
      `<style:style style:name="T"><style:text-properties style:text-position="super 58%"/></style:style>
       <text:outline-style><text:outline-level-style text:level="1" style:num-format="1"/></text:outline-style>
       <text:list-style style:name="L"><text:list-level-style-number text:level="1" style:num-format="a" style:num-suffix=")"/></text:list-style>`,
    );
    expect(await textOf('a.odt', odt)).toBe(
      '1 Tank\n\na) Fill\n\n10^3 litres[1]\n\nb) Drain\n\n| Mon | Ann |\n| Mon | Bob |\n\n1. Roughly',
    );
  });

  it("says that a cell is crossed out, by its own style or by its column's", async () => {
    const plain = 'table:style-name="Default"';
    const ods = documentOf(
      `<office:spreadsheet>
      <table:table table:name="S"><table:table-column table:number-columns-repeated="2"/><table:table-column table:default-cell-style-name="x"/>
        <table:table-row>${cell('Name')}${cell('Age')}${cell('Town', plain)}</table:table-row>
        <table:table-row>${cell('Ann')}${cell('7', 'table:style-name="x"')}${cell('Oslo')}</table:table-row>
      </table:table></office:spreadsheet>`,
      '<style:style style:name="x"><style:text-properties style:text-line-through-style="solid"/></style:style>',
    );
    expect(await textOf('a.ods', ods)).toBe('Name: Ann\nAge: ~~7~~\nTown: ~~Oslo~~');
  });

  it('passes over a million empty rows, and refuses a million full ones', async () => {
    const sheet = (text) =>
      documentOf(`<office:spreadsheet><table:table table:name="S"><table:table-row>${cell('Name')}${cell('Age')}</table:table-row><table:table-row>${cell('Ann')}${cell('7')}</table:table-row>
        <table:table-row table:number-rows-repeated="1000000">${cell(text, 'table:number-columns-repeated="1024"')}</table:table-row></table:table></office:spreadsheet>`);
    expect((await read('a.ods', sheet(''))).chunks).toMatchObject([
      { sheet: 'S', row: 2, text: 'Name: Ann\nAge: 7' },
    ]);
    await expect(read('a.ods', sheet('x'.repeat(1000)))).rejects.toMatchObject({
      code: 'LIMIT_EXCEEDED',
    });
  });
});

describe('EPUB', () => {
  const bookOf = (more) =>
    zipOf({
      'META-INF/container.xml': '<container><rootfile full-path="b/book.opf"/></container>',
      'b/book.opf': `<package><metadata><dc:title>Tides</dc:title></metadata><manifest><item id="n" href="toc.ncx" media-type="application/x-dtbncx+xml"/>
        <item id="a" href="one%20two.xhtml"/><item id="b" href="rest.xhtml"/></manifest><spine><itemref idref="a"/><itemref idref="b"/></spine></package>`,
      'b/toc.ncx': `<ncx><navMap>${[
        ['Ebb', ''],
        ['Flood', '#f'],
      ]
        .map(
          ([label, place]) =>
            `<navPoint><navLabel><text>${label}</text></navLabel><content src="one%20two.xhtml${place}"/></navPoint>`,
        )
        .join('')}</navMap></ncx>`,
      'b/one two.xhtml':
        '<?xml version="1.0"?><html><head><title/></head><body><p>It falls.</p><a id="f"/><p>It rises.</p></body></html>',
      'b/rest.xhtml': '<p>And rises.</p>',
      ...more,
    });

  it('says the chapter, wherever in a file it begins', async () => {
    expect((await read('a.epub', bookOf())).chunks).toMatchObject([
      { chapter: 'Ebb', text: 'Tides\n\nIt falls.' },
      { chapter: 'Flood', text: 'It rises.\n\nAnd rises.' },
    ]);
  });

  it('refuses one that is copy-protected', async () => {
    const locked = bookOf({
      'META-INF/encryption.xml': '<encryption><CipherReference URI="b/rest.xhtml"/></encryption>',
    });
    await expect(read('a.epub', locked)).rejects.toThrow('copy-protected');
  });
});

it('refuses a document that would unzip past the limit, before unzipping', async () => {
  const zip = docxOf(' '.repeat(65 * 1024 * 1024));
  for (const extension of ['docx', 'xlsx', 'pptx', 'odt', 'epub']) {
    await expect(read(`a.${extension}`, zip)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  }
});

it('reads each slide of an OpenDocument presentation, with its notes and without its furniture', async () => {
  const frame = (role, content) =>
    `<draw:frame presentation:class="${role}"><draw:text-box>${content}</draw:text-box></draw:frame>`;
  const line = (text) => `<text:p>${text}</text:p>`;
  const item = (text) => `<text:list-item>${line(text)}</text:list-item>`;
  const odp = zipOf({
    'content.xml': `<office:document-content><office:body><office:presentation>
      <draw:page>
        ${frame('outline', `<text:list>${item('Beans')}${item('Peas')}</text:list>`)}
        ${frame('title', line('Sowing'))}${frame('page-number', line('1'))}
        <presentation:notes><draw:page-thumbnail/>${frame('notes', line('Mind the frost'))}</presentation:notes>
      </draw:page>
      <draw:page>
        <draw:g><draw:custom-shape>${line('Water daily')}</draw:custom-shape></draw:g>
        <draw:frame><draw:image><text:p/></draw:image><svg:desc>A green can</svg:desc></draw:frame>
      </draw:page>
    </office:presentation></office:body></office:document-content>`,
  });
  expect((await read('a.odp', odp)).chunks).toMatchObject([
    { slide: 1, heading: 'Sowing', text: 'Sowing\n\n- Beans\n- Peas\n\nNotes: Mind the frost' },
    { slide: 2, heading: undefined, text: 'Water daily\n\nA green can' },
  ]);
});

it('warns of a slide that a damaged PowerPoint file has lost', async () => {
  const pptx = zipOf({
    'ppt/presentation.xml':
      '<presentation><sldIdLst><sldId r:id="r1"/><sldId r:id="r2"/></sldIdLst></presentation>',
    'ppt/_rels/presentation.xml.rels': linksOf(['slide', 'one.xml'], ['slide', 'two.xml']),
    'ppt/one.xml': '',
    'ppt/two.xml': '<sld><sp><p><r><t>Harvest</t></r></p></sp></sld>',
  });
  expect(await read('a.pptx', pptx)).toMatchObject({
    chunks: [{ slide: 2, text: 'Harvest' }],
    warnings: ['Slide 1 is missing from the file.'],
  });
});
