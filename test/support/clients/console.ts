import type { Locator, Page } from 'playwright-core';

/** Finds the console's parts as a reader of the screen would, on whichever page is current. */
export function consoleLocators(current: () => Page) {
  const rowsOf = (name: string) => current().getByRole('table', { name, exact: true }).locator('tbody tr');
  return {
    button: (name: string, within: Page | Locator = current()) =>
      within.getByRole('button', { name, exact: true }),
    link: (name: string) => current().getByRole('link', { name, exact: true }),
    dialog: () => current().getByRole('dialog'),
    figure: (name: string) => current().getByRole('group', { name, exact: true }).locator('data'),
    rowsOf,
    async cellsOf(name: string) {
      await rowsOf(name).first().waitFor();
      return (await rowsOf(name).allInnerTexts()).map((row) =>
        row.split('\t').map((cell) => cell.replace(/\s+/g, ' ').trim()),
      );
    },
  };
}
