// The list of log formats.
//
// To add one, write a `LogFormat` (see ../format.ts) in a file of this folder, and add it to
// `FORMATS`. cloudflare.ts is a short one to start from. Then give it a flagged and an unflagged
// record in test/support/detector-records.ts, and a row in the table of docs/detectors.md.

import type { LogFormat } from '../format.js'
import { awsWaf } from './aws-waf.js'
import { cloudflare } from './cloudflare.js'
import { coraza } from './coraza.js'
import { crowdsec } from './crowdsec.js'
import { modsecurity } from './modsecurity.js'
import { scents } from './scents.js'
import { suricata } from './suricata.js'

/** The order matters: a record is read by the first format that recognises it. */
export const FORMATS: readonly LogFormat[] = [
  modsecurity,
  coraza,
  awsWaf,
  cloudflare,
  suricata,
  crowdsec,
  scents,
]

/** The values that `--format` takes. */
export const FORMAT_NAMES: readonly string[] = FORMATS.map(({ name }) => name)
