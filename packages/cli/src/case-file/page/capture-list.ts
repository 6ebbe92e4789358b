// The list of captures, with its search box, shown one page at a time.

import { bytesText, count, shortTime } from '../../output/words.js'
import { type CaseCapture, timeOf } from '../case.js'
import { captureDetail } from './capture-detail.js'
import { button, type Child, el, section, table } from './dom.js'
import type { Group } from './groups.js'
import { search } from './search.js'

const PAGE_ROWS = 50
const MAX_PRINTED_ROWS = 2000
const HEADINGS = ['Time (UTC)', 'Severity', 'Category', 'Source', 'Rules', 'Size', 'Details']

function oldestFirst(captures: readonly CaseCapture[]): CaseCapture[] {
  return [...captures].sort((a, b) => timeOf(a) - timeOf(b))
}

/** The page's "Evidence" section. */
export class CaptureList {
  readonly element: HTMLElement

  private readonly searchBox = el('input', {
    type: 'search',
    id: 'search',
    placeholder: 'Address, rule, trace id, or any text',
    'aria-label': 'Search the evidence',
  })
  /** While the list is narrowed to a group, this holds a button that widens it again. */
  private readonly scopeChip = el('span')
  private readonly status = el('span', { role: 'status', id: 'shown' })
  private readonly previous = button('Previous', () => this.turnPage(-PAGE_ROWS))
  private readonly next = button('Next', () => this.turnPage(PAGE_ROWS))
  private readonly tableHolder = el('div', { class: 'items' })

  /** Every capture, as a group with no label. */
  private readonly everything: Group
  /** The captures that the search box looks in. */
  private scope: Group
  private matches: readonly CaseCapture[]
  /** The position in `matches` of the current page's first row. */
  private firstRow = 0
  /** The captures whose details are open. They stay open when the list is drawn again. */
  private readonly opened = new Set<CaseCapture>()

  constructor(captures: readonly CaseCapture[]) {
    this.everything = { label: '', captures: oldestFirst(captures) }
    this.scope = this.everything
    this.matches = this.everything.captures

    const controls = [this.searchBox, this.scopeChip, this.status, this.previous, this.next]
    this.element = section('Evidence', el('div', { class: 'bar' }, ...controls), this.tableHolder)

    this.searchBox.addEventListener('input', () => this.applySearch())
    // Paper has no buttons, so a print gets one long page. These handlers are assigned and not
    // added, so that they replace those of the list that an earlier check drew.
    window.onbeforeprint = () => this.drawRows(0, MAX_PRINTED_ROWS)
    window.onafterprint = () => this.drawPage()
    this.drawPage()
  }

  /** Narrows the list to one group. Moving the focus also scrolls the list into view. */
  showOnly({ label, captures }: Group): void {
    this.scope = { label, captures: oldestFirst(captures) }
    this.applySearch()
    this.searchBox.focus()
  }

  private applySearch(): void {
    this.matches = search(this.scope.captures, this.searchBox.value)
    this.firstRow = 0
    this.drawScopeChip()
    this.drawPage()
  }

  private turnPage(rows: number): void {
    this.firstRow += rows
    this.drawPage()
  }

  private drawScopeChip(): void {
    const { label } = this.scope
    this.scopeChip.replaceChildren()
    if (!label) return
    this.scopeChip.append(button(`Only ${label} ×`, () => this.showOnly(this.everything)))
  }

  private drawPage(): void {
    this.drawRows(this.firstRow, PAGE_ROWS)
  }

  private drawRows(from: number, maxRows: number): void {
    const shown = this.matches.slice(from, from + maxRows)
    const rows = shown.map((capture) => this.cellsOf(capture))
    this.tableHolder.replaceChildren(table(HEADINGS, rows))

    const total = this.matches.length
    const range = `${count(from + 1)} to ${count(from + shown.length)} of ${count(total)}`
    this.status.textContent = total === 0 ? 'Nothing matches' : range
    this.previous.disabled = this.firstRow === 0
    this.next.disabled = this.firstRow + PAGE_ROWS >= total
  }

  private cellsOf(capture: CaseCapture): Child[] {
    const { entry, context } = capture
    return [
      shortTime(timeOf(capture)),
      el('span', { class: `mark ${entry.severity}` }, entry.severity),
      entry.category,
      context?.ip ?? '(removed)',
      context?.ruleIds?.join(', '),
      bytesText(capture.size),
      this.detailsButton(capture),
    ]
  }

  private detailsButton(capture: CaseCapture): HTMLElement {
    const onClick = (): void => {
      if (this.opened.has(capture)) this.closeDetails(capture, toggle)
      else this.openDetails(capture, toggle)
    }
    const toggle = button('Open', onClick, { class: 'link', 'aria-expanded': 'false' })

    // The details go after the button's row, which does not exist until the table is built.
    if (this.opened.has(capture)) queueMicrotask(() => this.openDetails(capture, toggle))
    return toggle
  }

  private openDetails(capture: CaseCapture, toggle: HTMLElement): void {
    this.opened.add(capture)
    toggle.textContent = 'Close'
    toggle.setAttribute('aria-expanded', 'true')
    const details = el('td', { colspan: HEADINGS.length }, captureDetail(capture))
    toggle.closest('tr')?.after(el('tr', {}, details))
  }

  private closeDetails(capture: CaseCapture, toggle: HTMLElement): void {
    this.opened.delete(capture)
    toggle.textContent = 'Open'
    toggle.setAttribute('aria-expanded', 'false')
    toggle.closest('tr')?.nextElementSibling?.remove()
  }
}
