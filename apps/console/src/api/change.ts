import { useMutation, useQueryClient, type UseMutationResult } from '@tanstack/react-query';

/** A request that changes something on the server. All that is on the page is then read again. */
export function useChange<Input = void, Result = unknown>(
  send: (input: Input) => Promise<Result>,
  onDone?: (result: Result) => void,
): UseMutationResult<Result, Error, Input> {
  const client = useQueryClient();
  return useMutation({
    mutationFn: send,
    onSuccess: (result) => {
      void client.invalidateQueries();
      onDone?.(result);
    },
  });
}
