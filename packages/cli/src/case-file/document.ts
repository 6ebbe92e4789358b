// The HTML around a case file's data, and the check that it is unchanged.

import { digestHex, nodeSuite } from '@tracehound/core/adapter'
import { IntegrityError, toBase64, utf8, type VerifierKey } from '@tracehound/core/format'
import type { Case } from './case.js'
import { checkCase } from './check.js'
import { parseCase } from './content.js'
import { STYLE } from './page/style.js'
import { source } from './page.embedded.js'

/** The largest file that `verify` reads. It must fit in one string, which V8 limits to 512 MiB. */
export const MAX_CASE_FILE_BYTES = 400_000_000

const DATA_OPENING_TAG = '<script type="application/json" id="case">'
const DATA_CLOSING_TAG = '</script>'

/** A source in a content security policy that allows one inline script or style, by its hash. */
function hashSource(text: string): string {
  return `'sha256-${toBase64(nodeSuite.sha256(utf8(text)))}'`
}

/**
 * The page shows hostile bytes. So it may load nothing, run only its own script, submit no form,
 * and never turn a string into markup.
 */
const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  `script-src ${hashSource(source)}`,
  `style-src ${hashSource(STYLE)}`,
  "base-uri 'none'",
  "form-action 'none'",
  "require-trusted-types-for 'script'",
].join('; ')

/** The script replaces this, so a reader sees it only if the script did not run. */
const NO_SCRIPT_NOTICE =
  'This page checks its proofs with a script before it shows anything. ' +
  'If this line stays, the script is blocked or was changed. ' +
  'Check the file with <code>tracehound verify</code>.'

/** A case file is this text, then the data as JSON, then `AFTER_DATA`. */
export const BEFORE_DATA: string = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${CONTENT_SECURITY_POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="referrer" content="no-referrer">
<title>Tracehound case file</title>
<style>${STYLE}</style>
</head>
<body>
<main id="page"><h1>Case file</h1><p>${NO_SCRIPT_NOTICE}</p></main>
${DATA_OPENING_TAG}`

/** The rest of a case file, with the page's script. */
export const AFTER_DATA: string = `${DATA_CLOSING_TAG}
<script>${source}</script>
</body>
</html>
`

/** The SHA-256 of this build's page without its data. Any change to the script changes it. */
export const PAGE_HASH: string = digestHex(BEFORE_DATA + AFTER_DATA)

/**
 * The pages that are accepted in a case file whose seal is empty, where no log vouches for the
 * page. Every released page must stay in this list, or such files would stop verifying.
 */
export const KNOWN_PAGES: readonly string[] = [
  PAGE_HASH,
  // Release 0.1.0.
  '1157b7b428132430524cd0a4042cc7542300d1cf66818cf6c37348a8fc53116f',
]

/** Separates the data from the page around it. */
function splitCaseFile(html: string): { json: string; page: string } {
  const opening = html.indexOf(DATA_OPENING_TAG)
  const start = opening + DATA_OPENING_TAG.length
  const end = html.indexOf(DATA_CLOSING_TAG, start)
  if (opening < 0 || end < 0) throw new IntegrityError('the case file has no data')
  return { json: html.slice(start, end), page: html.slice(0, start) + html.slice(end) }
}

/**
 * Checks a whole case file, and throws at the first fault. It checks the data as the page does, and
 * also checks the page's code, for which a page cannot be trusted to vouch itself.
 */
export function checkCaseFile(html: string, trusted: readonly VerifierKey[]): Case {
  const { json, page } = splitCaseFile(html)
  const data = parseCase(json)
  const [, pageHash] = data
  if (digestHex(page) !== pageHash) throw new IntegrityError("the page's code was changed")

  const checked = checkCase(nodeSuite, data, trusted)
  const isPageVouchedFor = checked.sealedBy !== undefined || KNOWN_PAGES.includes(pageHash)
  if (!isPageVouchedFor) {
    throw new IntegrityError(
      "no log vouches for the page's code, and this build of Tracehound does not know it",
    )
  }
  return checked
}
