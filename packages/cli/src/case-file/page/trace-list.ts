// The list of traces, with its search box, shown one page at a time.

import { bytesText, count, shortTime } from '../../output/words.js'
import { type CaseTrace, timeOf } from '../case.js'
import { button, type Child, el, section, table } from './dom.js'
import type { Group } from './groups.js'
import { search } from './search.js'
import { traceDetail } from './trace-detail.js'

const PAGE_ROWS = 50
const MAX_PRINTED_ROWS = 2000
const HEADINGS = ['Time (UTC)', 'Severity', 'Category', 'Source', 'Rules', 'Size', 'Details']

function oldestFirst(traces: readonly CaseTrace[]): CaseTrace[] {
  return [...traces].sort((a, b) => timeOf(a) - timeOf(b))
}

/** The page's "Evidence" section. */
export class TraceList {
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

  /** Every trace, as a group with no label. */
  private readonly everything: Group
  /** The traces that the search box looks in. */
  private scope: Group
  private matches: readonly CaseTrace[]
  /** The position in `matches` of the current page's first row. */
  private firstRow = 0
  /** The traces whose details are open. They stay open when the list is drawn again. */
  private readonly opened = new Set<CaseTrace>()

  constructor(traces: readonly CaseTrace[]) {
    this.everything = { label: '', traces: oldestFirst(traces) }
    this.scope = this.everything
    this.matches = this.everything.traces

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
  showOnly({ label, traces }: Group): void {
    this.scope = { label, traces: oldestFirst(traces) }
    this.applySearch()
    this.searchBox.focus()
  }

  private applySearch(): void {
    this.matches = search(this.scope.traces, this.searchBox.value)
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
    const rows = shown.map((trace) => this.cellsOf(trace))
    this.tableHolder.replaceChildren(table(HEADINGS, rows))

    const total = this.matches.length
    const range = `${count(from + 1)} to ${count(from + shown.length)} of ${count(total)}`
    this.status.textContent = total === 0 ? 'Nothing matches' : range
    this.previous.disabled = this.firstRow === 0
    this.next.disabled = this.firstRow + PAGE_ROWS >= total
  }

  private cellsOf(trace: CaseTrace): Child[] {
    const { severity, category, context } = trace
    return [
      shortTime(timeOf(trace)),
      el('span', { class: `mark ${severity}` }, severity),
      category,
      context?.ip ?? '(removed)',
      context?.ruleIds?.join(', '),
      bytesText(trace.size),
      this.detailsButton(trace),
    ]
  }

  private detailsButton(trace: CaseTrace): HTMLElement {
    const onClick = (): void => {
      if (this.opened.has(trace)) this.closeDetails(trace, toggle)
      else this.openDetails(trace, toggle)
    }
    const toggle = button('Open', onClick, { class: 'link', 'aria-expanded': 'false' })

    // The details go after the button's row, which does not exist until the table is built.
    if (this.opened.has(trace)) queueMicrotask(() => this.openDetails(trace, toggle))
    return toggle
  }

  private openDetails(trace: CaseTrace, toggle: HTMLElement): void {
    this.opened.add(trace)
    toggle.textContent = 'Close'
    toggle.setAttribute('aria-expanded', 'true')
    const details = el('td', { colspan: HEADINGS.length }, traceDetail(trace))
    toggle.closest('tr')?.after(el('tr', {}, details))
  }

  private closeDetails(trace: CaseTrace, toggle: HTMLElement): void {
    this.opened.delete(trace)
    toggle.textContent = 'Open'
    toggle.setAttribute('aria-expanded', 'false')
    toggle.closest('tr')?.nextElementSibling?.remove()
  }
}
