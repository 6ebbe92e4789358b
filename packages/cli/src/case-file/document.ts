// The HTML around a case file's data, and the check that it is unchanged.

import { digestHex, nodeSuite } from '@tracehound/core/adapter'
import { IntegrityError, toBase64, utf8, type VerifierKey } from '@tracehound/core/format'
import { type Case, checkCase, parseCase } from './content.js'
import { STYLE } from './page/style.js'
import { source } from './page.embedded.js'

export const MAX_CASE_FILE_BYTES = 400_000_000
const OPENING = '<script type="application/json" id="case">'
const CLOSING = '</script>'

const allow = (text: string): string => `'sha256-${toBase64(nodeSuite.sha256(utf8(text)))}'`

export const BEFORE_DATA: string = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src ${allow(source)}; style-src ${allow(STYLE)}; base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="referrer" content="no-referrer">
<title>Tracehound case file</title>
<style>${STYLE}</style>
</head>
<body>
<main id="page"><h1>Case file</h1><p>This page checks its proofs with a script before it shows anything. If this line stays, the script is blocked or was changed. Check the file with <code>tracehound verify</code>.</p></main>
${OPENING}`
export const AFTER_DATA: string = `${CLOSING}\n<script>${source}</script>\n</body>\n</html>\n`
export const PAGE_HASH: string = digestHex(BEFORE_DATA + AFTER_DATA)

/** With the pages of earlier releases, whose unsealed case files must still verify. */
export const KNOWN_PAGES: readonly string[] = [
  PAGE_HASH,
  // Release 0.1.0.
  '1157b7b428132430524cd0a4042cc7542300d1cf66818cf6c37348a8fc53116f',
]

export function checkCaseFile(html: string, trusted: readonly VerifierKey[]): Case {
  const start = html.indexOf(OPENING) + OPENING.length
  const end = html.indexOf(CLOSING, start)
  if (start < OPENING.length || end < 0) throw new IntegrityError('the case file has no data')
  const data = parseCase(html.slice(start, end))
  if (digestHex(html.slice(0, start) + html.slice(end)) !== data[1])
    throw new IntegrityError("the page's code was changed")
  const checked = checkCase(nodeSuite, data, trusted)
  if (checked.sealedBy === undefined && !KNOWN_PAGES.includes(data[1]))
    throw new IntegrityError(
      "no log vouches for the page's code, and this build of Tracehound does not know it",
    )
  return checked
}
