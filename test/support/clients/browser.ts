import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { source as axeSource, type AxeResults } from 'axe-core';
import { chromium, type Browser, type BrowserContextOptions, type Page } from 'playwright-core';

/** Debian's Chromium, from scripts/install-servers.sh. It resolves no name, so it reaches only loopback addresses. */
export function startBrowser(): Promise<Browser> {
  return chromium.launch({
    executablePath: process.env.MARGAY_TEST_CHROMIUM ?? '/usr/bin/chromium',
    args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
}

/** A tab of its own. `problems` gathers its script errors, policy violations and requests to other origins. */
export async function openTab(browser: Browser, origin: string, options: BrowserContextOptions = {}) {
  // A zone far from UTC shows any time that is read as local.
  const page = await browser.newPage({
    viewport: { width: 1280, height: 900 },
    timezoneId: 'Pacific/Auckland',
    ...options,
  });
  page.setDefaultTimeout(60_000);
  const problems: string[] = [];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => {
    // Refusals by the API are logged too, and some are expected.
    if (message.type() === 'error' && !message.text().startsWith('Failed to load resource'))
      problems.push(message.text());
  });
  page.on('request', (request) => {
    if (!request.url().startsWith('data:') && new URL(request.url()).origin !== origin)
      problems.push(request.url());
  });
  return { page, problems };
}

export async function settled(page: Page): Promise<void> {
  await page.locator('h1').waitFor();
  await page.locator('.loading, [aria-busy=true]').first().waitFor({ state: 'detached' });
}

/** What axe finds serious or critical, in both themes. With MARGAY_SCREENSHOTS set, pictures go to that folder. */
export async function accessibilityFaults(page: Page, name: string): Promise<string[]> {
  await settled(page);
  await page.evaluate(`globalThis.axe ? undefined : (0, () => { ${axeSource}\n })()`);
  const faults = [];
  for (const colorScheme of ['dark', 'light'] as const) {
    await page.emulateMedia({ colorScheme });
    await page.locator(`html[data-theme=${colorScheme}]`).waitFor();
    const { violations } = await page.evaluate<AxeResults>(
      'axe.run({ preload: false, resultTypes: ["violations"] })',
    );
    for (const { id, impact, nodes } of violations) {
      if (impact === 'serious' || impact === 'critical')
        faults.push(`${colorScheme} ${id}: ${nodes[0]?.html}`);
    }
    const folder = process.env.MARGAY_SCREENSHOTS;
    if (!folder) continue;
    mkdirSync(folder, { recursive: true });
    const fullPage = (await page.locator('dialog').count()) === 0;
    await page.screenshot({ path: join(folder, `${name}-${colorScheme}.png`), fullPage });
  }
  return faults;
}
