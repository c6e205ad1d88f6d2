import { send, type Query } from './client';

export interface Download {
  readonly path: string;
  readonly query?: Query;
  /** Default: the name that the server gives. */
  readonly name?: string;
}

const DOWNLOAD_START_MS = 60_000;

/** A link could not carry the token, and would save a reply that broke off as if it were whole. */
export async function download({ path, query, name }: Download): Promise<void> {
  const response = await send(path, { query });
  const link = document.createElement('a');
  link.download =
    name ?? /filename="(.*)"/.exec(response.headers.get('content-disposition') ?? '')?.[1] ?? '';
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), DOWNLOAD_START_MS);
}

interface FilePicker {
  showSaveFilePicker?: (options: { suggestedName?: string }) => Promise<FileSystemFileHandle>;
}

/**
 * For a reply of any size. Where the browser lets a page write a file, the reply goes there as it comes, and
 * what was written is dropped if it breaks off. Firefox does not, but keeps a large blob in a temporary file.
 */
export async function streamToDisk(request: Download): Promise<void> {
  const { showSaveFilePicker } = window as FilePicker;
  if (!showSaveFilePicker) return download(request);
  const file = await showSaveFilePicker({ suggestedName: request.name }).catch((error: unknown) => {
    if (!(error instanceof DOMException && error.name === 'AbortError')) throw error;
  });
  if (!file) return;
  const { body } = await send(request.path, { query: request.query });
  await body?.pipeTo(await file.createWritable());
}
