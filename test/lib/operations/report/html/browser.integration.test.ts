import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium, type Browser, type Page } from 'playwright-core';
import { renderDocument } from '../../../../../lib/operations/report/html/document';
import { obtainProgram } from '../../../../../scripts/test-programs';
import { largeSummary } from '../fixtures/large-summary';
import { plannedGroup, plannedUser, SPEC, StoredRun } from '../fixtures/stored-run';

const executablePath = obtainProgram('chromium')?.path;
const QUIET = ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--no-first-run'];

const HOSTILE = '</script></title><img src=x onerror=alert(1)>"\'&amp;';

(executablePath ? describe : describe.skip)('in Chromium', () => {
  let browser: Browser;
  let page: Page;
  let folder: string;
  /** Errors, violations of the page's policy, dialogs, and requests for anything but the page. */
  let incidents: string[];

  async function open(html: string) {
    const file = join(folder, 'report.html');
    writeFileSync(file, html);
    await page.goto(pathToFileURL(file).href);
  }

  async function openSmallReport() {
    const groups = [plannedGroup('members'), plannedGroup('gold', ['members'])];
    const users = Array.from({ length: 20 }, (_, index) => plannedUser(`user-${index}`, ['gold']));
    const run = await (await StoredRun.planned(groups, users)).migrate();
    await run.complete([
      ...users.map(({ id }) => ({ code: 'access-changed', type: 'user', id }) as const),
      { code: 'joined-after-plan', type: 'user', id: 'Newcomer', detail: 'gold' },
      { code: 'name-missing', type: 'user', id: 'user-1', detail: 'gold' },
    ]);
    await open(await run.report('html'));
  }

  const entries = () => page.locator('[data-entry]:visible').allInnerTexts();
  const overflow = () => page.evaluate('document.documentElement.scrollWidth - innerWidth');

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'aem-identity-test-'));
    browser = await chromium.launch({ executablePath, args: QUIET });
  });
  beforeEach(async () => {
    page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
    page.setDefaultTimeout(120_000);
    incidents = [];
    page.on('console', (message) => incidents.push(message.text()));
    page.on('pageerror', (error) => incidents.push(error.message));
    page.on('dialog', (dialog) => (incidents.push(dialog.message()), dialog.dismiss()));
    page.on('request', (request) => request.isNavigationRequest() || incidents.push(request.url()));
  });
  afterEach(() => page?.close());
  afterAll(async () => {
    await browser?.close();
    rmSync(folder, { recursive: true });
  });

  test('the verdict and the readiness are on the first screen, and findings share their remedy', async () => {
    await openSmallReport();
    expect(await page.locator('h1').innerText()).toBe('Partly migrated and verified');
    const readiness = (await page.locator('#readiness').boundingBox())!;
    expect(readiness.y + readiness.height).toBeLessThan(720);
    expect(await page.locator('.remedy', { hasText: 'which includes this membership' }).locator('.kind').count()).toBe(
      2,
    );
    expect(incidents).toEqual([]);
  });

  test('the keyboard alone searches, clears the search, and opens what is folded', async () => {
    await openSmallReport();
    const atFirst = await entries();
    expect(atFirst).not.toContain('user-19');

    await page.keyboard.type('/USER-19');
    expect(await entries()).toEqual(['user-19']);
    expect(await page.getByRole('status').innerText()).toMatch(/^1 match /);
    await page.keyboard.press('Escape');
    expect(await entries()).toEqual(atFirst);
    await page.keyboard.type('joined-after gold');
    expect(await entries()).toEqual(['Newcomer gold']);
    await page.keyboard.press('Escape');

    for (const key of ['Tab', 'Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
    expect(await entries()).toContain('user-19');
  });

  test('it prints without its controls, and fits a phone', async () => {
    await openSmallReport();
    await page.setViewportSize({ width: 360, height: 720 });
    expect(await overflow()).toBe(0);

    await page.setViewportSize({ width: 680, height: 720 });
    await page.emulateMedia({ media: 'print', colorScheme: 'dark' });
    expect(await page.locator('nav').isVisible()).toBe(false);
    expect((await page.locator('.picture').boundingBox())!.width).toBeLessThanOrEqual(680);
    expect(await page.evaluate('getComputedStyle(document.body).backgroundColor')).toBe('rgb(255, 255, 255)');
    expect((await page.pdf()).toString('latin1').match(/\/Type \/Page\b/g)!.length).toBeLessThanOrEqual(3);
  });

  test('hostile IDs stay text, and the policy would stop markup that got through', async () => {
    const groups = [plannedGroup(HOSTILE), plannedGroup('__proto__', [HOSTILE])];
    const policy = { ...SPEC.policy, idp: HOSTILE, acceptedGains: [HOSTILE] };
    const run = await StoredRun.planned(groups, [plannedUser(HOSTILE, ['__proto__'])], { policy, createdBy: HOSTILE });
    await (
      await run.migrate()
    ).complete([{ code: 'access-changed', type: 'user', id: HOSTILE, detail: '\u202e' + 'x'.repeat(400) }]);
    const html = await run.report('html');
    await open(html);

    expect(await page.locator('#findings .id').allInnerTexts()).toEqual([HOSTILE]);
    await page.locator('#search').fill(HOSTILE);
    expect(await entries()).toHaveLength(3);
    expect(await page.locator('img').count()).toBe(0);
    expect(await overflow()).toBe(0);
    expect(incidents).toEqual([]);

    await open(html.replace('<h1>', '<script>document.title = "ran"</script><h1>'));
    expect(await page.title()).not.toBe('ran');
  });

  test('a million users and a thousand groups make a small page that says what it leaves out', async () => {
    const summary = largeSummary();
    const html = renderDocument(summary);
    expect(Buffer.byteLength(html) / Object.keys(summary.examples).length).toBeLessThan(20_000);
    await open(html);

    expect(await page.locator('.picture .group').count()).toBe(24);
    expect(await page.locator('.kind').first().innerText()).toContain('Another 49,800 are not on this page');
    await page.locator('#search').fill('group-999');
    expect(await entries()).toEqual([expect.stringContaining('group-999;idp')]);
    expect(incidents).toEqual([]);
  });
});
