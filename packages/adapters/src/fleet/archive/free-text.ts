// Searches the archive's free text for an erasure: the notes that hosts have shipped, and the
// reasons and case names of the archive's own holds.

import { decodeEntry, hasBlock, unlessDamaged } from '@tracehound/core/format'
import type { Mentions } from '@tracehound/core/store'
import type { Archive } from './connection.js'
import { isMigrated } from './migrations.js'

const PAGE_ROWS = 2000

interface NoteRow {
  log: string
  idx: number
  bytes: Buffer
  block: Buffer
}

/** The text that one or more changes of holds were given, and what an erasure leaves of it. */
interface HoldTextChange {
  field: 'case' | 'reason'
  text: string
  redacted: string
}

function isEncrypted({ bytes }: NoteRow): boolean {
  const entry = decodeEntry(bytes)
  return hasBlock(entry) && entry.block.sealed !== undefined
}

/** The ids of the logs with a note that has a mention, or that is encrypted if those are wanted. */
export async function logsWithNotes(
  archive: Archive,
  mentions: Mentions,
  { withEncrypted }: { withEncrypted: boolean },
): Promise<string[]> {
  const logs = new Set<string>()
  let last: Pick<NoteRow, 'log' | 'idx'> | undefined = { log: '', idx: 0 }
  while (last !== undefined) {
    const rows: NoteRow[] = await archive.query(
      `SELECT log, idx, bytes, block FROM tracehound.entries
       WHERE type = 'note' AND block IS NOT NULL AND (log, idx) > ($1, $2)
       ORDER BY log, idx LIMIT ${PAGE_ROWS}`,
      [last.log, last.idx],
    )
    for (const row of rows) {
      const mayMatch =
        mentions.areInBytes(row.block) || (withEncrypted && unlessDamaged(() => isEncrypted(row)))
      if (mayMatch) logs.add(row.log)
    }
    last = rows[PAGE_ROWS - 1]
  }
  return [...logs]
}

/** It only reads. Revision 1 keeps no text with a hold. */
export async function findHoldTexts(
  archive: Archive,
  mentions: Mentions,
): Promise<HoldTextChange[]> {
  if (!isMigrated(archive)) return []
  const rows = await archive.query<Omit<HoldTextChange, 'redacted'>>(
    `SELECT DISTINCT key AS field, value AS text FROM tracehound.hold_changes, jsonb_each_text(note)
     WHERE key IN ('case', 'reason') AND value IS NOT NULL`,
  )
  return rows
    .map((row) => ({ ...row, redacted: mentions.redact(row.text) }))
    .filter(({ text, redacted }) => redacted !== text)
}

/** It needs the eraser's role. */
export async function redactHoldTexts(
  archive: Archive,
  changes: readonly HoldTextChange[],
): Promise<void> {
  for (const { field, text, redacted } of changes) {
    await archive.query('SELECT tracehound.redact_hold_text($1, $2, $3)', [field, text, redacted])
  }
}
