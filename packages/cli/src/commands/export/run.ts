// `tracehound export` writes the traces that pass the filters as a case file or for other tools.

import { extname } from 'node:path'
import { badInput } from '../../exit.js'
import { EXPORT_FORMATS } from '../../exports/formats.js'
import { timeFlag } from '../../flags.js'
import { endProgress, printJson, say, write } from '../../output/streams.js'
import { plural } from '../../output/words.js'
import type { ExportCounts, ExportJob, Sink } from '../../query/export-job.js'
import { Filters } from '../../query/filters.js'
import { storeOf } from '../../store/open.js'
import { withReader } from '../../store/read.js'
import type { ExportFlags } from './command.js'
import { writeOutputFile } from './output-file.js'
import { streamExport } from './stream.js'

/** The value of `--out` that stands for the standard output. */
const STDOUT = '-'

/** The format that the flags ask for. Throws if it does not go with the other flags. */
function formatOf(flags: ExportFlags, out: string): string {
  const extension = extname(out).slice(1).toLowerCase()
  const format = flags.format ?? (Object.hasOwn(EXPORT_FORMATS, extension) ? extension : 'html')

  const goesToTerminal = out === STDOUT && process.stdout.isTTY
  if (goesToTerminal && (format === 'html' || format === 'warc')) {
    throw badInput(`${format} is not for a terminal; give --out FILE`)
  }
  if (format === 'csv' && flags.withPayloads) {
    throw badInput('csv holds no evidence bytes; use jsonl, warc or html')
  }
  return format
}

/** Turns an age such as 7d into a time, so that it counts from the start of the command. */
function absoluteTime(name: string, text: string | undefined): string | undefined {
  return text === undefined ? undefined : new Date(timeFlag(name, text)).toISOString()
}

function countsText({ captures, sightings }: ExportCounts): string {
  if (sightings === 0) return plural(captures, 'capture')
  if (captures === 0) return plural(sightings, 'sighting')
  return `${plural(captures, 'capture')} and ${plural(sightings, 'sighting')}`
}

/** The case file's code embeds its page, so it is loaded late. */
async function writeExport(job: ExportJob, format: string): Promise<ExportCounts> {
  if (format !== 'html') return streamExport(job, format)
  const { writeCaseFile } = await import('../../case-file/write.js')
  return writeCaseFile(job)
}

export function run(flags: ExportFlags): Promise<number> {
  const { out = STDOUT } = flags
  const format = formatOf(flags, out)
  const since = absoluteTime('--since', flags.since)
  const until = absoluteTime('--until', flags.until)

  const store = storeOf(flags)
  return withReader(store, flags, async (reader) => {
    const exportTo = (sink: Sink): Promise<ExportCounts> => {
      const filters = new Filters({ ...flags, since, until })
      return writeExport({ store, reader, flags, filters, sink }, format)
    }
    const counts = out === STDOUT ? await exportTo(write) : await writeOutputFile(out, exportTo)
    const items = counts.captures + counts.sightings
    endProgress()

    // When the export itself goes to stdout, nothing else may, even with `--json`.
    if (out === STDOUT) say(`Exported ${countsText(counts)}.`)
    else if (flags.json) await printJson({ items, format, out })
    else say(`Exported ${countsText(counts)} to ${out}.`)
  })
}
