import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { buildSync } from 'esbuild'
import { chromium } from 'playwright-core'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { cli, keyOf, open, ROOT, saved } from '../support/index.ts'
import { releasedStore } from '../support/repeats.ts'

let browser

beforeAll(async () => {
  // Chromium's own sandbox cannot start under root.
  browser = await chromium.launch({
    executablePath: '/usr/bin/chromium',
    chromiumSandbox: process.getuid() !== 0,
    args: [
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
      '--disable-quic',
    ],
  })
})
afterAll(() => browser.close())

async function show(html) {
  const page = await (await browser.newContext({ offline: true })).newPage()
  const incidents = []
  page.on('request', (request) => request.isNavigationRequest() || incidents.push(request.url()))
  for (const event of ['dialog', 'pageerror', 'console'])
    page.on(event, (what) => incidents.push(what.text?.() ?? String(what)))
  await page.goto(pathToFileURL(saved(html, 'case.html')).href)
  return { page, incidents, verdict: () => page.textContent('#verdict strong') }
}

test('shows hostile evidence as text, works by keyboard and in print, and checks the pasted key', async () => {
  const hostile = '</script><img src=x onerror=alert(1)><script>alert(2)</script>\u202e'
  const { th, dir, take } = open({ houndPool: {}, rateLimit: { maxRequests: 3 } })
  for (const count of [1, 2, 2, 3])
    take({
      payload: hostile + count,
      source: { ip: hostile, userAgent: hostile },
      threat: { ruleIds: [hostile], provider: hostile },
    })
  await th.houndPool.drain()
  await th.flush()
  const { page, incidents, verdict } = await show(
    (await cli(dir, 'export', '--with-payloads', '--reason', hostile)).stdout,
  )
  expect(await verdict()).toContain('signer not yet confirmed')
  expect(await page.locator('.figures strong').allTextContents()).toEqual(['2', '1', '1', '1'])
  expect(await page.textContent('main')).toMatch(
    /can lie about itself[\s\S]*A: injection, 1 source[\s\S]*Over the rate limit/,
  )
  await page.keyboard.press('Tab')
  await page.keyboard.insertText(await keyOf(dir))
  await page.keyboard.press('Enter')
  expect(await verdict()).toBe('Verified with your key')
  await page.focus('#search')
  for (const key of ['Tab', 'Tab', 'Enter'])
    if (
      key === 'Enter' ||
      !(await page.evaluate(() => document.activeElement.textContent === 'Open'))
    )
      await page.keyboard.press(key)
  expect(await page.textContent('.detail pre')).toContain('</script><img src=x onerror=alert(1)>')
  await page.click('text=Show as hex')
  expect(await page.textContent('.detail')).toMatch(
    /Captured[\s\S]*Exported[\s\S]*000000 {2}22 3c 2f/,
  )
  expect([
    await page.locator('main img, main script').count(),
    (await page.textContent('main')).includes('\u202e'),
  ]).toEqual([0, false])
  expect((await page.pdf()).length).toBeGreaterThan(10_000)
  await page.fill('#key', open().th.auditChain.verifierKey)
  await page.click('text="Check"')
  expect([await verdict(), await page.locator('table').count(), incidents]).toEqual([
    'Not signed by your key',
    0,
    [],
  ])
})

test('a changed record shows a failure and no evidence, and a changed script does not run', async () => {
  const { th, dir, take } = open()
  take({ payload: 'original' })
  await th.flush()
  const html = (await cli(dir, 'export', '--with-payloads')).stdout
  const changed = await show(html.replace(btoa('"original"'), btoa('"replaced"')))
  expect([await changed.verdict(), await changed.page.locator('table').count()]).toEqual([
    'This file failed its check',
    0,
  ])
  expect(
    await (await show(html.replace('Verified with your key', 'Trust this'))).page.textContent(
      'main',
    ),
  ).toContain('blocked or was changed')
})

test('pages and searches 10,000 items', async () => {
  const { th, dir, take } = open({ houndPool: {} })
  const ids = Array.from({ length: 10_000 }, (_, at) =>
    take({ source: { ip: `10.0.${at >> 8}.${at & 255}` } }),
  )
  await th.houndPool.drain()
  await th.flush()
  const { page, incidents } = await show((await cli(dir, 'export')).stdout)
  await page.click('text="Next"')
  expect([await page.textContent('#shown'), await page.locator('.items tbody tr').count()]).toEqual(
    ['51 to 100 of 10,000', 50],
  )
  await page.fill('#search', ids[9999])
  expect([
    await page.textContent('#shown'),
    await page.textContent('.items td:nth-child(4)'),
    incidents,
  ]).toEqual(['1 to 1 of 1', '10.0.39.15', []])
})

test('tracehound/verify bundles for a browser, and checks a proof there', async () => {
  const { th, dir, take } = open()
  const id = take()
  await th.flush()
  const { page } = await show('<!doctype html>')
  await page.addScriptTag({
    content: buildSync({
      entryPoints: [join(ROOT, 'dist/verify.js')],
      bundle: true,
      write: false,
      platform: 'browser',
      globalName: 'verifier',
    }).outputFiles[0].text,
  })
  const given = [(await cli(dir, 'prove', '--trace-id', id)).stdout, await keyOf(dir), id]
  expect(
    await page.evaluate(
      ([proof, key, traceId]) => window.verifier.verifyProof(proof, key).hasTraceId(traceId),
      given,
    ),
  ).toBe(true)
})

test('shows a sighting that has outlasted its capture, with its own verdict', async () => {
  const html = (await cli(releasedStore(), 'export', '--trace-id', 'orphan')).stdout
  const { page, incidents } = await show(html)
  expect(await page.locator('section:has-text("without bytes") td').allTextContents()).toEqual([
    '2026-01-25T00:00:00.000Z',
    '203.0.113.1',
    'orphan',
    'critical',
    'waf-critical',
    'r-orphan',
  ])
  expect(incidents).toEqual([])
})

test("shows an address's sighting as its own trace, and nothing of the first sender", async () => {
  const { th, dir, take } = open()
  const payload = 'the same bytes'
  take({ id: 'first', payload, source: { ip: '192.0.2.1' }, timestamp: Date.UTC(2020, 0, 1) })
  take({ id: 'repeat', payload, source: { ip: '203.0.113.2', userAgent: 'own-agent' } })
  await th.flush()
  const { stdout } = await cli(dir, 'export', '--ip', '203.0.113.2', '--with-payloads')
  const { page, incidents } = await show(stdout)
  expect(await page.locator('.figures strong').allTextContents()).toEqual(['0', '1', '0', '1'])
  await page.fill('#search', 'own-agent')
  expect(await page.textContent('.items td:nth-child(4)')).toBe('203.0.113.2')
  expect(await page.textContent('.legend')).toContain('high 1')
  await page.click('text="Open"')
  expect(await page.textContent('.detail')).toMatch(
    /repeat[\s\S]*own-agent[\s\S]*Seen again[\s\S]*Exported[\s\S]*the same bytes/,
  )
  expect(await page.textContent('main')).not.toMatch(/192\.0\.2\.1|2020-01|Captured|removed/)
  expect(incidents).toEqual([])
})
