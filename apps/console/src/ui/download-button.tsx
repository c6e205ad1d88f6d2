import { useMutation } from '@tanstack/react-query';
import type { ButtonHTMLAttributes } from 'react';
import { download, streamToDisk, type Download } from '../api/download';
import { Dialog } from './blocks';
import { Problem } from './states';

interface Props extends ButtonHTMLAttributes<HTMLButtonElement> {
  file: Download;
  isLarge?: boolean;
}

export function DownloadButton({ file, isLarge, ...button }: Props) {
  const saving = useMutation({ mutationFn: isLarge ? streamToDisk : download });
  return (
    <>
      <button disabled={saving.isPending} onClick={() => saving.mutate(file)} {...button} />
      {saving.isError && (
        <Dialog title="Nothing was saved" onClose={saving.reset}>
          <Problem error={saving.error} />
        </Dialog>
      )}
    </>
  );
}
