// Chooses a threat's category from the words that a detector used for it.

import type { Category } from '@tracehound/core'

/** A category, and the words that point to it. */
export interface CategoryPattern {
  category: Category
  pattern: RegExp
}

/** The category of the first pattern that matches the text, or `unknown`. */
export function categoryIn(text: string, patterns: readonly CategoryPattern[]): Category {
  return patterns.find(({ pattern }) => pattern.test(text))?.category ?? 'unknown'
}
