// Builds the page's elements. A string only ever becomes a text node, with its controls spelt out.

import { escapeText } from '../../output/escape.js'

export type Child = Node | string | false | undefined

function fill<T extends Element>(
  node: T,
  attributes: Record<string, string | number>,
  children: Child[],
): T {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value))
  for (const child of children)
    if (child) node.append(typeof child === 'string' ? escapeText(child) : child)
  return node
}

export function el<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  attributes: Record<string, string | number> = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  return fill(document.createElement(tag), attributes, children)
}

export function svg(
  tag: string,
  attributes: Record<string, string | number>,
  ...children: Child[]
): SVGElement {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children)
}

export function button(
  label: string,
  onClick: () => void,
  attributes: Record<string, string> = {},
): HTMLButtonElement {
  const created = el('button', { type: 'button', ...attributes }, label)
  created.addEventListener('click', onClick)
  return created
}

export const section = (title: string, ...children: Child[]): HTMLElement =>
  el('section', {}, el('h2', {}, title), ...children)
export const quiet = (text: string): HTMLElement => el('p', { class: 'quiet' }, text)

export function table(headings: readonly string[], rows: readonly Child[][]): HTMLElement {
  return el(
    'table',
    {},
    el(
      'thead',
      {},
      el('tr', {}, ...headings.map((heading) => el('th', { scope: 'col' }, heading))),
    ),
    el('tbody', {}, ...rows.map((row) => el('tr', {}, ...row.map((cell) => el('td', {}, cell))))),
  )
}

export const facts = (rows: readonly [string, Child][]): HTMLElement =>
  el(
    'dl',
    {},
    ...rows.flatMap(([name, value]) => (value ? [el('dt', {}, name), el('dd', {}, value)] : [])),
  )
