const CSV = 'text/csv; charset=utf-8';
const FILES = {
  csv: { mediaType: CSV, extension: 'csv' },
  focus: { mediaType: CSV, extension: 'focus.csv' },
  jsonl: { mediaType: 'application/x-ndjson', extension: 'jsonl' },
  zip: { mediaType: 'application/zip', extension: 'zip' },
  pdf: { mediaType: 'application/pdf', extension: 'pdf' },
};

export type FileFormat = keyof typeof FILES;

/** The headers of a file to be saved. `name` has no extension, and must be safe in a header. */
export function attachment(name: string, format: FileFormat): Record<string, string> {
  const { mediaType, extension } = FILES[format];
  return { 'content-type': mediaType, 'content-disposition': `attachment; filename="${name}.${extension}"` };
}
