// Builds the page's elements. A string only ever becomes a text node, with its control characters
// escaped, so nothing in the evidence can turn into markup.

import { escapeText } from '../../output/escape.js'

const SVG_NAMESPACE = 'http://www.w3.org/2000/svg'

/** A child that is undefined or an empty string is left out. */
export type Child = Node | string | undefined

/** One line of a list of facts. */
export type Fact = [name: string, value: Child]

type Attributes = Record<string, string | number>

function fill<T extends Element>(element: T, attributes: Attributes, children: Child[]): T {
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, String(value))
  }
  for (const child of children) {
    if (!child) continue
    element.append(typeof child === 'string' ? escapeText(child) : child)
  }
  return element
}

/** An HTML element. Attributes are set as given, so they must not come from the evidence. */
export function el<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  return fill(document.createElement(tag), attributes, children)
}

/** As `el`, for an SVG element. */
export function svg(tag: string, attributes: Attributes, ...children: Child[]): SVGElement {
  return fill(document.createElementNS(SVG_NAMESPACE, tag), attributes, children)
}

/** A button that submits no form. */
export function button(
  label: string,
  onClick: () => void,
  attributes: Attributes = {},
): HTMLButtonElement {
  const element = el('button', { type: 'button', ...attributes }, label)
  element.addEventListener('click', onClick)
  return element
}

/** A part of the page, under its own heading. */
export function section(title: string, ...children: Child[]): HTMLElement {
  return el('section', {}, el('h2', {}, title), ...children)
}

/** A remark in small, grey type. */
export function quiet(text: string): HTMLElement {
  return el('p', { class: 'quiet' }, text)
}

function tableRow(cells: readonly Child[]): HTMLElement {
  return el('tr', {}, ...cells.map((cell) => el('td', {}, cell)))
}

/** A table with one row of headings. */
export function table(headings: readonly string[], rows: readonly Child[][]): HTMLElement {
  const headingCells = headings.map((heading) => el('th', { scope: 'col' }, heading))
  const head = el('thead', {}, el('tr', {}, ...headingCells))
  // A capture can have more sightings than a call can take arguments.
  const body = el('tbody')
  for (const row of rows) body.append(tableRow(row))
  return el('table', {}, head, body)
}

/** A list of names and values. A fact that has no value is left out. */
export function facts(rows: readonly Fact[]): HTMLElement {
  const list = el('dl')
  for (const [name, value] of rows) {
    if (value) list.append(el('dt', {}, name), el('dd', {}, value))
  }
  return list
}
