// The box at the top of the page, which gives the result of the check and takes the reader's key.

import {
  IntegrityError,
  messageOf,
  TracehoundError,
  type VerifierKey,
} from '@tracehound/core/format'
import type { Case } from '../case.js'
import { el } from './dom.js'

/** A class in style.ts, which makes the box green, amber or red. */
type Tone = 'anchored' | 'unanchored' | 'failed'

function keyForm(onSubmit: (typed: string) => void): HTMLElement {
  const field = el('input', {
    id: 'key',
    placeholder: 'name+1a2b3c4d+AbCd…',
    autocomplete: 'off',
    spellcheck: 'false',
  })
  const form = el(
    'form',
    { class: 'bar' },
    el('label', { for: 'key' }, 'The key that you trust'),
    field,
    el('button', {}, 'Check'),
  )
  form.addEventListener('submit', (event) => {
    event.preventDefault()
    onSubmit(field.value)
  })
  return form
}

function caveat(): HTMLElement {
  return el(
    'p',
    { class: 'quiet' },
    'A page can lie about itself. To be sure, check this file with software that you installed: ',
    el('code', {}, 'tracehound verify FILE --key KEY'),
  )
}

function placeSuffix(error: unknown): string {
  if (!(error instanceof IntegrityError) || error.place.entry === undefined) return ''
  return ` (entry ${error.place.entry} of log ${error.place.log})`
}

/** Tells the reader how far the file can be trusted. */
export class TrustPanel {
  readonly element: HTMLElement
  private readonly status = el('div', { id: 'verdict', role: 'status' })

  /** `onKeys` gets the text of the key field each time that the reader submits it. */
  constructor(onKeys: (typed: string) => void) {
    this.element = el('section', { class: 'trust' }, this.status, keyForm(onKeys), caveat())
  }

  /** A forger can sign with a key of their own, so only the reader's key makes the box green. */
  showPassed({ sealedBy }: Case, trusted: readonly VerifierKey[]): void {
    const selection = sealedBy
      ? 'Nothing was added or taken out since the export.'
      : 'No log vouches for the selection, so items may have been left out.'

    if (trusted.length > 0) {
      const text = `The key that you gave has signed every trace in this file. ${selection}`
      this.show('anchored', 'Verified with your key', text)
    } else {
      const text =
        `The file agrees with the key that it names itself. ${selection} ` +
        'Paste the key that you got from the operator by another route.'
      this.show('unanchored', 'Proofs hold, signer not yet confirmed', text)
    }
  }

  showFailed(error: unknown, trusted: readonly VerifierKey[]): void {
    const isUnknownKey = error instanceof TracehoundError && error.code === 'unknown_key'
    if (isUnknownKey && trusted.length > 0) {
      const text =
        'Nothing is shown. Either this is not the key of these logs, or the file is a forgery.'
      this.show('failed', 'Not signed by your key', text)
    } else {
      const text = `Nothing in it is shown: ${messageOf(error)}${placeSuffix(error)}.`
      this.show('failed', 'This file failed its check', text)
    }
  }

  /** For text that could not be read as a key. */
  showBadKey(error: unknown): void {
    const text = `Nothing was checked against it: ${messageOf(error)}.`
    this.show('unanchored', 'That is not a verifier key', text)
  }

  private show(tone: Tone, title: string, text: string): void {
    this.element.className = `trust ${tone}`
    this.status.replaceChildren(el('strong', {}, title), el('p', {}, text))
  }
}
