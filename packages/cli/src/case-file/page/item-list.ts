// The searchable list of captures, a page at a time.

import { bytesText, count, shortTime } from '../../output/words.js'
import type { Case, CaseItem } from '../content.js'
import { button, el, section, table } from './dom.js'
import { itemDetail } from './item-detail.js'
import type { Show } from './leaders.js'
import { timeOf } from './timeline.js'

const PAGE_ROWS = 50
const MAX_PRINTED_ROWS = 2000
const MAX_SEARCHED_BYTES = 16_384
const HEADINGS = ['Time (UTC)', 'Severity', 'Category', 'Source', 'Rules', 'Size', 'Details']

function searchText({
  context,
  signature,
  entry,
  analysis,
  sightings,
  evidence,
}: CaseItem): string {
  const indicators = analysis?.status === 'completed' ? Object.values(analysis.indicators) : []
  const words = [
    signature,
    entry.severity,
    context?.id,
    context?.ip,
    context?.userAgent,
    context?.provider,
    context?.requestId,
    context?.ruleIds,
    indicators,
    sightings.map(({ id, ip }) => [id, ip]),
  ]
  return `${words.join(' ')} ${new TextDecoder().decode(evidence?.subarray(0, MAX_SEARCHED_BYTES))}`.toLowerCase()
}

export function itemList(content: Case): { element: HTMLElement; show: Show } {
  const all = [...content.items].sort((a, b) => timeOf(a) - timeOf(b))
  const texts = new Map<CaseItem, string>()
  const opened = new Set<CaseItem>()
  const search = el('input', {
    type: 'search',
    id: 'search',
    placeholder: 'Address, rule, trace id, or any text',
    'aria-label': 'Search the evidence',
  })
  const status = el('span', { role: 'status', id: 'shown' })
  const holder = el('div', { class: 'items' })
  let scope = { label: '', items: all }
  let found = all
  let first = 0

  const detailsButton = (item: CaseItem): HTMLElement => {
    const toggle = button('Open', () => sync(!opened.delete(item)), {
      class: 'link',
      'aria-expanded': 'false',
    })
    const sync = (isOpen: boolean): void => {
      const row = toggle.closest('tr') as HTMLElement
      toggle.textContent = isOpen ? 'Close' : 'Open'
      toggle.setAttribute('aria-expanded', String(isOpen))
      if (isOpen) {
        opened.add(item)
        row.after(el('tr', {}, el('td', { colspan: HEADINGS.length }, itemDetail(item))))
      } else row.nextElementSibling?.remove()
    }
    if (opened.has(item)) queueMicrotask(() => sync(true))
    return toggle
  }
  const draw = (from = first, rows = PAGE_ROWS): void => {
    const page = found.slice(from, from + rows)
    holder.replaceChildren(
      table(
        HEADINGS,
        page.map((item) => [
          shortTime(timeOf(item)),
          el('span', { class: `mark ${item.entry.severity}` }, item.entry.severity),
          item.entry.category,
          item.context?.ip ?? '(removed)',
          item.context?.ruleIds?.join(', '),
          bytesText(item.size),
          detailsButton(item),
        ]),
      ),
    )
    status.textContent =
      found.length === 0
        ? 'Nothing matches'
        : `${count(from + 1)} to ${count(from + page.length)} of ${count(found.length)}`
    previous.disabled = first === 0
    next.disabled = first + PAGE_ROWS >= found.length
  }
  const turn = (rows: number) => (): void => {
    first += rows
    draw()
  }
  const [previous, next] = [button('Previous', turn(-PAGE_ROWS)), button('Next', turn(PAGE_ROWS))]
  const filter = (): void => {
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean)
    found = scope.items.filter((item) =>
      words.every((word) =>
        (texts.get(item) ?? (texts.set(item, searchText(item)).get(item) as string)).includes(word),
      ),
    )
    first = 0
    chip.replaceChildren(scope.label ? button(`Only ${scope.label} ×`, () => show('', all)) : '')
    draw()
  }
  const chip = el('span')
  const show: Show = (label, items) => {
    scope = { label, items: [...items].sort((a, b) => timeOf(a) - timeOf(b)) }
    filter()
    search.focus()
  }
  search.addEventListener('input', filter)
  window.onbeforeprint = () => draw(0, MAX_PRINTED_ROWS)
  window.onafterprint = () => draw()
  draw()
  return {
    element: section(
      'Evidence',
      el('div', { class: 'bar' }, search, chip, status, previous, next),
      holder,
    ),
    show,
  }
}
