import { isUtf8 } from 'node:buffer';
import { InvalidInputError } from '@margay/sdk';
import { getDecoder } from 'iconv-lite';

/** Turns a file's bytes into text, piece by piece. */
export interface Decoder {
  write(bytes: Buffer): string;
  end(): string;
  /** Why a line cannot have been decoded rightly, if it shows that. */
  faultIn?(line: string): string | undefined;
}

/** The file has to be read again from its start, in a code page. */
export class NotUtf8 extends Error {}

const WORKBOOK_MARKS = /^(504b0304|d0cf11e0)/;

// Accents inside Latin words that the western and central European code pages write alike.
const COMMON_ACCENTS = /(?<=[a-z])[áâäçéëíîóôöúüß]{1,2}|[áâäçéëíîóôöúü]{1,2}(?=[a-z])/gi;
const BEYOND_ASCII = /[\u0080-\uffff]/;

/** `codePage` is given once the file has proved not to be UTF-8, with no name if the options have none. */
export function decoderFor(head: Buffer, codePage?: { readonly name?: string }): Decoder {
  const mark = head.toString('hex', 0, 4);
  if (WORKBOOK_MARKS.test(mark))
    throw new InvalidInputError('it is a workbook or an archive; save the sheet as CSV');
  if (/^(fffe0000|0000feff)/.test(mark)) return wideDecoder('utf-32');
  if (/^(fffe|feff)/.test(mark) || head.subarray(0, 4).includes(0)) return wideDecoder('utf-16');
  return codePage ? codePageDecoder(codePage.name) : utf8Decoder();
}

function utf8Decoder(): Decoder {
  let held: Buffer = Buffer.alloc(0);
  const decode = (bytes: Buffer): string => {
    if (!isUtf8(bytes)) throw new NotUtf8();
    return bytes.toString();
  };
  return {
    write(more) {
      const bytes = held.length > 0 ? Buffer.concat([held, more]) : more;
      // The last character may go on in the next piece.
      const lead = bytes.subarray(-3).findLastIndex((byte) => byte >= 0xc0);
      const whole = lead < 0 ? bytes.length : Math.max(0, bytes.length - 3) + lead;
      held = bytes.subarray(whole);
      return decode(bytes.subarray(0, whole));
    },
    end: () => decode(held),
  };
}

function wideDecoder(name: 'utf-16' | 'utf-32'): Decoder {
  const decoder = getDecoder(name);
  let size = 0;
  return {
    write: (bytes) => ((size += bytes.length), decoder.write(bytes)),
    end() {
      if (size % 2 !== 0) throw new InvalidInputError(`the ${name.toUpperCase()} text is cut short`);
      return decoder.end() ?? '';
    },
  };
}

/** A code page is guessed only where it cannot matter. */
function codePageDecoder(name: string | undefined): Decoder {
  const decoder = getDecoder(name ?? 'windows-1252');
  return {
    write: (bytes) => decoder.write(bytes),
    end: () => decoder.end() ?? '',
    faultIn(line) {
      if (name !== undefined) return line.includes('\ufffd') ? `the text is not valid ${name}` : undefined;
      if (!BEYOND_ASCII.test(line.replace(COMMON_ACCENTS, '?'))) return undefined;
      return 'the text is not UTF-8; save it as UTF-8, or set encoding, for example to windows-1252';
    },
  };
}
