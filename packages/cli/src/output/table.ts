// Aligned columns. Cells are escaped before they are measured.

import { escapeText } from './escape.js'

const MAX_CELL_CHARACTERS = 48

/** The last column is never cut. `widths` carries over from an earlier part of the same table. */
export function tableLines(rows: readonly (readonly string[])[], widths: number[] = []): string[] {
  const cells = rows.map((row) =>
    row
      .map(escapeText)
      .map((cell, at) =>
        at < row.length - 1 && cell.length > MAX_CELL_CHARACTERS
          ? `${cell.slice(0, MAX_CELL_CHARACTERS - 1)}…`
          : cell,
      ),
  )
  for (const row of cells)
    for (const [at, cell] of row.entries()) widths[at] = Math.max(widths[at] ?? 0, cell.length)
  return cells.map((row) =>
    row
      .map((cell, at) => cell.padEnd(widths[at] as number))
      .join('  ')
      .trimEnd(),
  )
}
