// `tracehound export`

import {
  closeSync,
  fsyncSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { extname } from 'node:path'
import { asBuffer } from '@tracehound/core/adapter'
import { eachRun } from '@tracehound/core/format'
import { type Catalog, evidenceRef, type Item, randomId } from '@tracehound/core/store'
import { badInput, EXIT, notFound } from '../../exit.js'
import { EXPORT_FORMATS, type ExportFormat } from '../../exports/formats.js'
import { timeFlag } from '../../flags.js'
import { endProgress, printJson, progress, say, write } from '../../output/streams.js'
import { count, plural } from '../../output/words.js'
import { ENCRYPTED_HINT, selectItems } from '../../query/filters.js'
import { listingOfItem } from '../../query/listing.js'
import { recordAccess, targetsOf } from '../../store/access.js'
import { withCatalog } from '../../store/open.js'
import type { ExportFlags } from './command.js'

type Sink = (data: string | Uint8Array) => unknown

function* readable(catalog: Catalog, flags: ExportFlags, custody: boolean): Generator<Item> {
  let found = false
  for (const item of selectItems(catalog, flags, { custody })) {
    if (item.state === 'stored' && item.context === undefined) throw badInput(ENCRYPTED_HINT)
    found = true
    yield item
  }
  if (!found) throw notFound('no evidence matches')
}

/** Two passes over one view of the store: the first for the record in the chain, the second for the output. */
async function stream(
  catalog: Catalog,
  flags: ExportFlags,
  name: string,
  sink: Sink,
): Promise<number> {
  const format = EXPORT_FORMATS[name] as ExportFormat
  const payloads = name === 'warc' || flags.withPayloads === true
  const targets = targetsOf(readable(catalog, flags, false))
  const total = targets
    .flatMap(({ serials }) => [...eachRun(serials)])
    .reduce((sum, [, length]) => sum + length, 0)
  await recordAccess(catalog.store, flags, { type: 'export', targets, format: name, payloads })
  await sink(format.start ?? '')
  let done = 0
  for (const item of readable(catalog, flags, false)) {
    const evidence = payloads
      ? item.log.vault.read(item.entry, evidenceRef(item).position)
      : undefined
    await sink(
      format.item(
        listingOfItem(item),
        evidence instanceof Uint8Array ? asBuffer(evidence) : undefined,
      ),
    )
    done++
    progress(() => `${count(done)} of ${count(total)} exported`)
  }
  return done
}

/** The file appears whole or not at all. A pipe or device is written to as it is. */
async function toFile(path: string, fill: (sink: Sink) => Promise<number>): Promise<number> {
  const isSpecial = statSync(path, { throwIfNoEntry: false })?.isFile() === false
  const partial = isSpecial ? path : `${path}.${randomId()}.partial`
  const file = openSync(partial, isSpecial ? 'w' : 'wx', 0o600)
  try {
    const items = await fill((data) => writeFileSync(file, data))
    if (isSpecial) return items
    fsyncSync(file)
    renameSync(partial, path)
    return items
  } finally {
    closeSync(file)
    if (!isSpecial) rmSync(partial, { force: true })
  }
}

export function run(flags: ExportFlags): Promise<number> {
  const { out = '-' } = flags
  const extension = extname(out).slice(1).toLowerCase()
  const format = flags.format ?? (Object.hasOwn(EXPORT_FORMATS, extension) ? extension : 'html')
  if (out === '-' && process.stdout.isTTY && (format === 'html' || format === 'warc'))
    throw badInput(`${format} is not for a terminal; give --out FILE`)
  if (format === 'csv' && flags.withPayloads)
    throw badInput('csv holds no evidence bytes; use jsonl, warc or html')
  // An age such as 7d must mean the same in both passes.
  const fixed = {
    ...flags,
    since: fixedTime('--since', flags.since),
    until: fixedTime('--until', flags.until),
  }
  return withCatalog(fixed, async (catalog) => {
    const fill = async (sink: Sink): Promise<number> =>
      format === 'html'
        ? (await import('../../case-file/write.js')).writeCaseFile(
            catalog,
            fixed,
            readable(catalog, fixed, true),
            sink,
          )
        : stream(catalog, fixed, format, sink)
    const items = await (out === '-' ? fill(write) : toFile(out, fill))
    endProgress()
    if (flags.json && out !== '-') await printJson({ items, format, out })
    else say(`Exported ${plural(items, 'capture')}${out === '-' ? '' : ` to ${out}`}.`)
    return EXIT.fine
  })
}

function fixedTime(name: string, value: string | undefined): string | undefined {
  const time = timeFlag(name, value)
  return time === undefined ? undefined : new Date(time).toISOString()
}
