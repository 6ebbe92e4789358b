// Lists the formats in which evidence is exported for other tools. The HTML case file is not among
// them, because it cannot be written one capture at a time: see ../case-file/write.ts.

import { csv } from './csv.js'
import type { ExportFormat } from './export-format.js'
import { jsonl } from './jsonl.js'
import { ocsf } from './ocsf.js'
import { warc } from './warc.js'

/** By the name that `--format` takes, which is also the file extension that selects the format. */
export const EXPORT_FORMATS: Record<string, ExportFormat> = { csv, jsonl, ocsf, warc }
