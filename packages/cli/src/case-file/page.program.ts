// The script in a case file's page. It checks the data, and draws it only if all of it passed.
// The parts that it draws are in page/.

import { nobleSuite, parseVerifierKey, type VerifierKey } from '@tracehound/core/format'
import { checkCase } from './check.js'
import { parseCase } from './content.js'
import { el } from './page/dom.js'
import { caseReport, subtitle } from './page/report.js'
import { TrustPanel } from './page/trust-panel.js'

const header = el('header')
const trustPanel = new TrustPanel(checkWithKeys)
const body = el('div')

function checkAndDraw(trusted: readonly VerifierKey[]): void {
  // Whatever an earlier check drew is cleared first, so that a failure leaves no evidence on show.
  header.replaceChildren(el('p', { class: 'brand' }, 'Tracehound'), el('h1', {}, 'Case file'))
  body.replaceChildren()

  try {
    const json = document.getElementById('case')?.textContent ?? ''
    const content = checkCase(nobleSuite, parseCase(json), trusted)
    const report = caseReport(content)
    header.append(subtitle(content))
    body.append(report)
    trustPanel.showPassed(content, trusted)
  } catch (error) {
    trustPanel.showFailed(error, trusted)
  }
}

/** Checks the file again with what the reader typed: any number of keys, separated by spaces. */
function checkWithKeys(typed: string): void {
  let trusted: VerifierKey[]
  try {
    const words = typed.split(/\s+/).filter(Boolean)
    trusted = words.map((word) => parseVerifierKey(nobleSuite, word))
  } catch (error) {
    trustPanel.showBadKey(error)
    return
  }
  checkAndDraw(trusted)
}

document.getElementById('page')?.replaceChildren(header, trustPanel.element, body)
checkAndDraw([])
