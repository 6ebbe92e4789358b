// The list of log formats.
//
// docs/architecture.md has the steps for adding one, under "A log format".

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
