export const ROWS_PER_STATEMENT = 1000;
export const CHARACTERS_PER_INSERT = 500_000;

export function placeholders(count: number): string {
  return Array<string>(count).fill('?').join(',');
}
