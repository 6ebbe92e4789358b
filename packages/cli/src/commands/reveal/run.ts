// `tracehound reveal`

import { asBuffer } from '@tracehound/core/adapter'
import { evidenceRef } from '@tracehound/core/store'
import { badInput, EXIT, notFound } from '../../exit.js'
import { escapeBytes } from '../../output/escape.js'
import { say, write } from '../../output/streams.js'
import { ENCRYPTED_HINT, namedItems } from '../../query/filters.js'
import { recordAccess, targetsOf } from '../../store/access.js'
import { withCatalog } from '../../store/open.js'
import type { RevealFlags } from './command.js'

export function run(flags: RevealFlags): Promise<number> {
  return withCatalog(flags, async (catalog) => {
    const items = namedItems(catalog).map((item) => ({
      ...item,
      state:
        (item.named && item.log.vault.removalOf(item.named.entry, item.named.position)) ||
        item.state,
    }))
    const item = items.find(({ state }) => state === 'stored') ?? items[0]
    if (item === undefined) throw notFound(`there is no trace ${flags.traceId}`)
    const bytes =
      item.state === 'stored'
        ? item.log.vault.read(item.entry, evidenceRef(item).position)
        : item.state
    if (bytes === 'encrypted') throw badInput(ENCRYPTED_HINT)
    if (typeof bytes === 'string')
      throw notFound(`the evidence of trace ${flags.traceId} is ${bytes}`)
    await recordAccess(catalog.store, flags, {
      type: 'reveal',
      targets: targetsOf([item]),
      format: 'bytes',
      payloads: true,
    })
    if (items.length > 1)
      say(
        `${items.length} captures have this trace id. This is the first; "export --with-payloads" gives all.`,
      )
    if (item.context?.truncated)
      say(
        `The evidence is not the whole request: ${item.context.notes?.at(-1) ?? 'it was cut short'}.`,
      )
    await write(
      process.stdout.isTTY ? `${escapeBytes(asBuffer(bytes).toString('latin1'))}\n` : bytes,
    )
    return EXIT.fine
  })
}
