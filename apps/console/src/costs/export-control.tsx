import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { streamToDisk } from '../api/download';
import { useAllowed } from '../session/identity';
import { Dialog } from '../ui/blocks';
import { Problem } from '../ui/states';
import { formatSpan, spanQuery } from '../values/time';
import { useFileName } from './file-name';
import type { View } from './view';

const FORMATS = [
  { format: 'csv', title: 'CSV', extension: 'csv' },
  { format: 'jsonl', title: 'JSON Lines', extension: 'jsonl' },
  { format: 'focus', title: 'FOCUS', extension: 'focus.csv' },
] as const;

export function ExportControl({ view }: { view: View }) {
  const [isOpen, setOpen] = useState(false);
  const name = useFileName('charges', view);
  const saving = useMutation({
    mutationFn: ({ format, extension }: (typeof FORMATS)[number]) =>
      streamToDisk({
        path: 'v2/export',
        query: { ...spanQuery(view.span), filter: view.filter, format },
        name: `${name}.${extension}`,
      }),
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
            {FORMATS.map((kind) => (
              <button key={kind.format} disabled={saving.isPending} onClick={() => saving.mutate(kind)}>
                {kind.title}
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
