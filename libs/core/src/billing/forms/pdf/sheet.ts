import PDFDocument from 'pdfkit';

const MARGIN = 56;
const FOOTER_HEIGHT = 20;

const FONTS = { regular: fontFile('DejaVuSansCondensed'), bold: fontFile('DejaVuSansCondensed-Bold') };

export interface Style {
  readonly size?: number;
  readonly bold?: boolean;
  readonly faint?: boolean;
  readonly align?: 'left' | 'right';
}

/** Text in a column. `x` counts from the left margin. */
export interface Cell extends Style {
  readonly text: string;
  readonly x: number;
  readonly width: number;
  /** Made smaller rather than broken, as a number must be. */
  readonly oneLine?: boolean;
  /** The most lines; what is longer ends in an ellipsis. */
  readonly maxLines?: number;
}

/** Pages that are filled from the top, in a font that has the Latin, Greek, Cyrillic, Armenian and Georgian scripts. */
export class Sheet {
  readonly width: number;
  y = MARGIN;
  private readonly pdf: PDFKit.PDFDocument;

  constructor(size: string, info: PDFKit.DocumentInfo) {
    // Without margins of its own, the library never begins a page unasked.
    this.pdf = new PDFDocument({
      size,
      info,
      margin: 0,
      bufferPages: true,
      lang: 'en',
      displayTitle: true,
      font: FONTS.regular,
    });
    this.width = this.pdf.page.width - 2 * MARGIN;
  }

  heightOf(cells: readonly Cell[]): number {
    return Math.max(
      0,
      ...cells.map((cell) => {
        const { text, options } = this.prepare(cell);
        return text ? Math.min(options.height, this.pdf.heightOfString(text, options)) : 0;
      }),
    );
  }

  /** Begins a new page unless there is that much room, and says whether it did. */
  reserve(height: number): boolean {
    if (this.y + height <= this.pdf.page.height - MARGIN - FOOTER_HEIGHT) return false;
    this.pdf.addPage();
    this.y = MARGIN;
    return true;
  }

  /** Writes the cells side by side, and moves below the tallest. */
  row(cells: readonly Cell[], gap = 0): void {
    const height = this.heightOf(cells);
    for (const cell of cells) {
      const { text, options } = this.prepare(cell);
      this.pdf.fillColor(cell.faint ? '#555555' : '#000000').text(text, MARGIN + cell.x, this.y, options);
    }
    this.y += height + gap;
  }

  rule({ x = 0, strong = false, gap = 4 } = {}): void {
    this.pdf.moveTo(MARGIN + x, this.y).lineTo(MARGIN + this.width, this.y);
    this.pdf.lineWidth(strong ? 0.8 : 0.3).stroke(strong ? '#000000' : '#bbbbbb');
    this.y += gap;
  }

  async finish(footer: (page: number, pages: number) => Cell[]): Promise<Buffer> {
    const { count } = this.pdf.bufferedPageRange();
    for (let page = 0; page < count; page++) {
      this.pdf.switchToPage(page);
      this.y = this.pdf.page.height - MARGIN;
      this.row(footer(page + 1, count));
    }
    this.pdf.end();
    const parts: Buffer[] = [];
    for await (const part of this.pdf) parts.push(part as Buffer);
    return Buffer.concat(parts);
  }

  private prepare({ text: given, width, size = 9, bold, align, oneLine, maxLines = 20 }: Cell) {
    const text = given
      .normalize('NFC')
      .replace(/\r\n?/g, '\n')
      .replace(/[^\P{Cc}\n]/gu, ' ')
      .trim();
    // By path: under a second name, the library would parse the font again at each call.
    this.pdf.font(bold ? FONTS.bold : FONTS.regular).fontSize(size);
    if (oneLine)
      this.pdf.fontSize(Math.min(size, (0.98 * size * width) / this.pdf.widthOfString(text || ' ')));
    const height = (maxLines + 0.1) * this.pdf.currentLineHeight(true);
    return { text, options: { width, height, align, ellipsis: true } };
  }
}

function fontFile(name: string): string {
  return require.resolve(`dejavu-fonts-ttf/ttf/${name}.ttf`);
}
