// A flag that is given twice never drops one of its values silently.

import { expect, test } from 'vitest'
import { BIN, cli, keyOf, open, run, scratch } from '../support/index.ts'

const tracehound = (line: string) =>
  run(process.execPath, [BIN, ...line.split(' ')], { cwd: scratch() })

test.each([
  ['--ip', 'inspect --ip 192.0.2.1 --json --ip=192.0.2.2'],
  ['--dir', '--dir a inspect --dir b'],
  ['--reason', 'hold --reason a release --trace-id t --reason b'],
  ['--format', 'export --format csv --format jsonl'],
  ['--name', 'key generate --name tracehound --name shop'],
  ['--archive', 'inspect --archive postgres://u:secret@/a --archive'],
  ['--to', 'migrate --to postgres://u:secret@/a --to postgres:///b?password=secret'],
])('%s with two values is refused: %s', async (flag, line) => {
  const { code, stdout, stderr } = await tracehound(line)
  expect([code, stdout]).toEqual([2, ''])
  expect(stderr).toContain(`${flag} takes one value`)
  expect(stderr).not.toContain('secret')
})

test('one value may replace a default, and may be given twice', async () => {
  const { code, stdout } = await tracehound('key generate --name shop --name shop')
  expect([code, stdout]).toEqual([0, expect.stringContaining('shop')])
})

test('switches may be given twice, and a flag that repeats keeps every value', async () => {
  const { th, dir, take } = open()
  take()
  await th.flush()
  const [right, wrong] = [await keyOf(dir), open().th.auditChain.verifierKey]
  const flags = ['--json', '--json', '--dir', dir, '--key', right, '--key', wrong]
  expect(await cli(dir, 'verify', ...flags)).toMatchObject({ code: 0, json: { anchored: true } })
})
