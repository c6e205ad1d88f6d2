import type { Browser, BrowserContextOptions, Locator, Page } from 'playwright-core';
import { START_TIMEOUT_MS } from '../servers';
import { openTab, settled, startBrowser } from './browser';

/**
 * Call at the top of a test file. Each test opens one tab, which `onOpen` is given, and fails if that tab
 * had a script error or asked another origin.
 */
export function testConsole(onOpen: (page: Page) => void) {
  let browser: Browser;
  let tab: Awaited<ReturnType<typeof openTab>>;
  beforeAll(async () => void (browser = await startBrowser()), START_TIMEOUT_MS);
  afterAll(() => browser?.close());
  afterEach(async () => {
    await tab.page.context().close();
    expect(tab.problems).toEqual([]);
  });

  const locators = consoleLocators(() => tab.page);
  async function visit(url: string, options?: BrowserContextOptions) {
    tab = await openTab(browser, new URL(url).origin, options);
    onOpen(tab.page);
    await tab.page.goto(url);
  }
  async function signInAt(url: string, token: string, options?: BrowserContextOptions) {
    await visit(url, options);
    await tab.page.getByLabel('Token').fill(token);
    await tab.page.keyboard.press('Enter');
    await locators.button('Sign out').waitFor();
    await settled(tab.page);
  }
  return { ...locators, visit, signInAt };
}

/** Finds the console's parts as a reader of the screen would, on whichever page is current. */
function consoleLocators(current: () => Page) {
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
      return rowsOf(name).evaluateAll((rows) =>
        rows.map((row) =>
          [...row.children]
            .filter((cell) => cell.checkVisibility())
            .map((cell): string => cell['innerText'].replace(/\s+/g, ' ').trim()),
        ),
      );
    },
  };
}
