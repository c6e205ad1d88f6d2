import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { send } from '../api/client';
import { useAllowed } from '../session/identity';
import { Dialog } from '../ui/blocks';
import { Problem } from '../ui/states';
import { formatSpan, spanQuery } from '../values/time';
import type { View } from './view';

const FORMATS = { csv: 'CSV', jsonl: 'JSON Lines', focus: 'FOCUS' };
const DOWNLOAD_START_MS = 60_000;

/** A link could not carry the token, and would save a reply that broke off as if it were whole. */
async function download({ span, filter }: View, format: string): Promise<void> {
  const response = await send('v2/export', { query: { ...spanQuery(span), filter, format } });
  const link = document.createElement('a');
  link.download = /filename="(.*)"/.exec(response.headers.get('content-disposition') ?? '')?.[1] ?? 'charges';
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), DOWNLOAD_START_MS);
}

export function ExportControl({ view }: { view: View }) {
  const [isOpen, setOpen] = useState(false);
  const saving = useMutation({
    mutationFn: (format: string) => download(view, format),
    onSuccess: () => setOpen(false),
  });
  if (!useAllowed('export:get')) return null;
  return (
    <>
      <button onClick={() => setOpen(true)}>Export…</button>
      {isOpen && (
        <Dialog title="Export" onClose={() => setOpen(false)}>
          <p>
            Every charge of {formatSpan(view.span)}
            {view.filter.length > 0 && ' that passes the filters'}, with exact amounts.
          </p>
          <div className="row">
            {Object.entries(FORMATS).map(([format, name]) => (
              <button key={format} disabled={saving.isPending} onClick={() => saving.mutate(format)}>
                {name}
              </button>
            ))}
            {saving.isPending && <span role="status">Exporting…</span>}
          </div>
          <Problem error={saving.error} />
        </Dialog>
      )}
    </>
  );
}
