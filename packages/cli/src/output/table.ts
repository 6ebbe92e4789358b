// Lays out rows of text in aligned columns.

import { escapeText } from './escape.js'

const MAX_CELL_CHARACTERS = 48
const COLUMN_SEPARATOR = '  '

function shorten(cell: string): string {
  if (cell.length <= MAX_CELL_CHARACTERS) return cell
  return `${cell.slice(0, MAX_CELL_CHARACTERS - 1)}…`
}

/** Escaping makes a cell longer, so it comes before the cell is shortened and measured. */
function cellsOf(row: readonly string[]): string[] {
  const lastColumn = row.length - 1
  return row.map(escapeText).map((cell, column) => (column === lastColumn ? cell : shorten(cell)))
}

/**
 * Gives one line for each row. Long cells are shortened, except in the last column.
 *
 * To print a long table in parts, pass the same `widths` each time. The function updates that
 * array, so a column never becomes narrower than it was in an earlier part.
 */
export function tableLines(rows: readonly (readonly string[])[], widths: number[] = []): string[] {
  const cells = rows.map(cellsOf)
  for (const row of cells) {
    for (const [column, cell] of row.entries()) {
      widths[column] = Math.max(widths[column] ?? 0, cell.length)
    }
  }

  return cells.map((row) => {
    const padded = row.map((cell, column) => cell.padEnd(widths[column] as number))
    return padded.join(COLUMN_SEPARATOR).trimEnd()
  })
}
