// Finds where a JSON object ends by matching its brackets, without parsing it.

/** A result of `endOfObject`: the text ends before the object does. */
export const INCOMPLETE = 0
/** A result of `endOfObject`: no further text could make this an object. */
export const INVALID = -1

/** An object that is nested deeper is rejected. */
const MAX_DEPTH = 300

/**
 * In a file whose every line is `{"a":`, each line begins a record that runs on through the lines
 * after it. This limit ends such a record early, and so bounds how often text is scanned again.
 */
const MAX_UNINDENTED_OBJECTS = 16
/** Only the unindented objects that are nested deeper than this count towards that limit. */
const SHALLOW_DEPTH = 16

/** How far to look back, over white space, for the character before an unindented object. */
const LOOK_BACK_CHARACTERS = 64

const QUOTE_OR_BRACKET = /["{}[\]]/g
const QUOTE_BACKSLASH_OR_NEWLINE = /["\\\n]/g

/**
 * Returns the position just after the object that opens at `start`, or `INCOMPLETE`, or `INVALID`.
 * It jumps from one quote or bracket to the next with a regular expression, because most of a
 * record is text between them.
 */
export function endOfObject(text: string, start: number): number {
  const nesting = new Nesting(text, start)
  let at = start

  while (at >= 0) {
    const mark = text[at] as string
    let isValid: boolean
    if (mark === '"') {
      at = endOfString(text, at)
      if (at < 0) return INCOMPLETE
      isValid = text[at] === '"'
    } else {
      isValid = nesting.take(mark, at)
    }

    if (!isValid) return INVALID
    if (nesting.isClosed) return at + 1
    at = findNext(QUOTE_OR_BRACKET, text, at + 1)
  }
  return INCOMPLETE
}

/** The brackets that are open in one record. */
class Nesting {
  private readonly text: string
  private readonly start: number
  private readonly openBrackets: string[] = []
  private deepUnindentedObjects = 0

  constructor(text: string, start: number) {
    this.text = text
    this.start = start
  }

  get isClosed(): boolean {
    return this.openBrackets.length === 0
  }

  /** Opens or closes a level. Returns false if this bracket cannot be part of the record. */
  take(bracket: string, at: number): boolean {
    if (bracket === '}') return this.openBrackets.pop() === '{'
    if (bracket === ']') return this.openBrackets.pop() === '['

    const isUnindentedObject = bracket === '{' && at > this.start && this.text[at - 1] === '\n'
    if (isUnindentedObject && this.beginsNextRecord(at)) return false

    this.openBrackets.push(bracket)
    return this.openBrackets.length <= MAX_DEPTH
  }

  /**
   * A `{` at the start of a line is either a value in this record, or the next record after one
   * that was cut short. It is taken for the next record where JSON allows no value.
   */
  private beginsNextRecord(at: number): boolean {
    const lookBackFrom = Math.max(this.start, at - LOOK_BACK_CHARACTERS)
    const previous = this.text.slice(lookBackFrom, at).trimEnd().at(-1)

    const lacksKey = this.openBrackets.at(-1) === '{' && previous !== ':'
    const lacksComma = previous === '}'
    if (lacksKey || lacksComma) return true

    if (this.openBrackets.length > SHALLOW_DEPTH) this.deepUnindentedObjects++
    return this.deepUnindentedObjects > MAX_UNINDENTED_OBJECTS
  }
}

/** The position of a string's closing quote, or of a line break in it; -1 if there is neither. */
function endOfString(text: string, openingQuote: number): number {
  let at = findNext(QUOTE_BACKSLASH_OR_NEWLINE, text, openingQuote + 1)
  while (text[at] === '\\') {
    const afterEscape = at + 2
    at = findNext(QUOTE_BACKSLASH_OR_NEWLINE, text, afterEscape)
  }
  return at
}

/** Where a global pattern of one character next matches, or -1. `test` allocates no match. */
function findNext(character: RegExp, text: string, from: number): number {
  character.lastIndex = from
  return character.test(text) ? character.lastIndex - 1 : -1
}
