// Imports ModSecurity 3 JSON logs of 100 MB and 1 GB, made of the sample's records with distinct
// ids and requests.

import { closeSync, openSync, readFileSync, writeFileSync, writeSync } from 'node:fs'
import { join } from 'node:path'
import { BIN, node, number, result, scratch } from './measure.mjs'

const records = readFileSync(
  new URL('../test/fixtures/modsecurity/modsecurity3-json.log', import.meta.url),
  'latin1',
)

/** Repeats the sample up to this size, with the round's number in each id and in one header. */
function logOf(bytes) {
  const path = join(scratch(), 'audit.log')
  const file = openSync(path, 'w')
  let written = 0
  for (let round = 0; written < bytes; round++) {
    const distinct = records.replace(/"(unique_id|X-Case)":"/g, `$&${round}-`)
    written += writeSync(file, distinct, null, 'latin1')
  }
  closeSync(file)
  return path
}

const importing = (path, code = 0) =>
  node([BIN, 'import', '--no-hounds', '--json', '--dir', scratch(), path], { memory: true, code })
const small = await importing(logOf(1e8))
const large = await importing(logOf(1e9))
const { captured, duplicates } = JSON.parse(large.stdout)
if (duplicates > 0) throw new Error('the records were not distinct')
result(
  `1 GB, ${number(captured)} captures`,
  `${number(1000 / large.seconds)} MB/s, in ${number(large.megabytes)} MB`,
  '50 or more, under 300',
  large.seconds <= 20 && large.megabytes < 300,
)
result(
  '1 GB against 100 MB',
  `${number(large.seconds / small.seconds)} times as long`,
  'about 10',
  large.seconds / small.seconds <= 12,
)

const oversized = join(scratch(), 'one.log')
writeFileSync(oversized, `{"transaction":"${'x'.repeat(200_000_000)}"}\n`)
const refused = await importing(oversized, 2)
result(
  'one record of 200 MB',
  `refused and passed over in ${number(refused.seconds)} s, in ${number(refused.megabytes)} MB`,
)
