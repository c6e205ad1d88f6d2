export const ROWS_PER_STATEMENT = 1000;

export function placeholders(count: number): string {
  return Array<string>(count).fill('?').join(',');
}
