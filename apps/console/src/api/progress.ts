import { useMutation, useQueryClient } from '@tanstack/react-query';
import { useEffect, useRef, useState } from 'react';
import { ApiError, parseExact, send } from './client';

/** Asks a route for JSON Lines: any number of `progress`, and then the `result`. */
export async function callWithProgress<Progress, Result>(
  path: string,
  body: object,
  signal: AbortSignal,
  onProgress: (progress: Progress) => void,
): Promise<Result> {
  const response = await send(path, { method: 'POST', body: { ...body, progress: true }, signal });
  for await (const line of linesOf(response)) {
    const event = parseExact<{ progress: Progress } | { result: Result }>(line);
    if ('result' in event) return event.result;
    onProgress(event.progress);
  }
  throw new ApiError(0, "The request broke off. The server's log has the reason.");
}

/** A reply that breaks off just ends. */
async function* linesOf({ body }: Response): AsyncGenerator<string> {
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = ''; ;) {
    const chunk = await reader?.read().catch(() => undefined);
    if (chunk?.value === undefined) return;
    const lines = (rest + chunk.value).split('\n');
    rest = lines.pop() ?? '';
    yield* lines;
  }
}

/** Long work that tells its progress, and ends when it is cancelled or its page is left. */
export function useLongRequest<Input, Progress, Result>(
  run: (input: Input, signal: AbortSignal, onProgress: (progress: Progress) => void) => Promise<Result>,
  changes: (input: Input) => boolean = () => false,
) {
  const client = useQueryClient();
  const running = useRef<AbortController>(null);
  const [progress, setProgress] = useState<Progress>();
  const request = useMutation({
    mutationFn: (input: Input) => {
      running.current = new AbortController();
      setProgress(undefined);
      return run(input, running.current.signal, setProgress);
    },
    onSuccess: (_result, input) => {
      if (changes(input)) void client.invalidateQueries();
    },
  });
  useEffect(() => () => running.current?.abort(), []);
  const cancel = () => {
    running.current?.abort();
    request.reset();
  };
  return { request, progress, cancel };
}
