// The page's style sheet. A backslash at the end of a line continues the rule on the next line,
// and adds nothing to the text.

/** Colours, type and the page's frame. */
const BASE = `
:root { --ink: #1b2430; --quiet: #566170; --line: #dde2e8; --wash: #f5f7f9; --link: #15529b; \
color: var(--ink); background: #fff; font: 15px/1.5 system-ui, sans-serif; }
* { box-sizing: border-box; print-color-adjust: exact; }
body { margin: 0; }
main { max-width: 1080px; margin: 0 auto; padding: 32px 24px 64px; }
h1 { margin: 0; font-size: 2rem; line-height: 1.2; }
h2 { margin: 28px 0 8px; font-size: 1.1rem; }
h3 { margin: 16px 0 4px; font-size: .95rem; }
p { margin: 4px 0; }
header p, .quiet, dt, th, .legend { color: var(--quiet); }
.quiet, .legend, table, dl { font-size: .875rem; }
.brand { font-size: .8rem; font-weight: 600; letter-spacing: .1em; text-transform: uppercase; }
code, pre { font: .82rem/1.45 ui-monospace, monospace; }
code, td, dd, header p { overflow-wrap: anywhere; }
pre { max-height: 24rem; margin: 4px 0 8px; padding: 10px; overflow: auto; white-space: pre-wrap; \
overflow-wrap: anywhere; background: #fff; border: 1px solid var(--line); }`

/** The result of the check. Each tone sets the colours that the panel uses. */
const TRUST_PANEL = `
.trust { margin-top: 20px; padding: 14px 18px; border-left: 4px solid var(--tone); \
background: var(--tint); }
.trust strong { color: var(--tone); font-size: 1.05rem; }
.anchored { --tone: #17663a; --tint: #eef8f1; }
.unanchored { --tone: #7d5200; --tint: #fdf7e7; }
.failed { --tone: #a51d2d; --tint: #fdeff0; }`

/** A `bar` is a row of controls, and a `link` is a button that looks like a link. */
const CONTROLS = `
.bar { display: flex; flex-wrap: wrap; gap: 10px; align-items: center; margin: 10px 0; \
font-size: .875rem; }
input, button { padding: 6px 12px; border: 1px solid #8b96a5; border-radius: 4px; color: inherit; \
background: #fff; font: inherit; }
input { flex: 1; min-width: 14rem; }
button { cursor: pointer; }
button:disabled { opacity: .45; cursor: default; }
button.link { padding: 0; border: 0; color: var(--link); background: none; text-align: left; }
button.link:hover { text-decoration: underline; }
:focus-visible { outline: 2px solid var(--link); outline-offset: 2px; }`

/** The totals, the timeline and the lists of leaders. A `mark` has a colour key before it. */
const SUMMARY = `
.figures, .columns { display: grid; grid-template-columns: repeat(auto-fit, minmax(14rem, 1fr)); \
gap: 0 32px; }
.figures { grid-template-columns: repeat(auto-fit, minmax(9rem, 1fr)); margin-top: 22px; \
color: var(--quiet); }
.figures strong { display: block; color: var(--ink); font-size: 1.8rem; line-height: 1.2; }
.low { --mark: #9db4cc; } .medium { --mark: #e8b949; } .high { --mark: #d9722b; } \
.critical { --mark: #9c1c33; } .gap { --mark: #5b4a9e; }
svg { display: block; width: 100%; }
svg rect { fill: var(--mark); }
svg .gap-band { fill: #efecf8; }
svg line { stroke: var(--line); }
svg text { fill: var(--quiet); font-size: 12px; }
.legend { display: flex; flex-wrap: wrap; gap: 4px 20px; }
.mark { white-space: nowrap; }
.mark::before { content: ""; display: inline-block; width: .7em; height: .7em; \
margin-right: .45em; border-radius: 2px; background: var(--mark); }
.leaders { margin: 0; padding: 0; font-size: .875rem; }
.leaders li { display: flex; justify-content: space-between; gap: 12px; padding: 4px 0; \
border-top: 1px solid var(--line); }
.leaders button { min-width: 0; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
.columns section { min-width: 0; }`

/** Tables, and the details that open under a capture's row. */
const TABLES = `
.items { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 5px 14px 5px 0; border-bottom: 1px solid var(--line); text-align: left; \
vertical-align: top; }
th, td:first-child:not([colspan]), \
.items > table > tbody > tr > td:nth-child(n + 6) { white-space: nowrap; }
td[colspan] { padding: 0; }
.detail { padding: 8px 16px 14px; background: var(--wash); }
.detail table, .detail dl { font-size: inherit; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 2px 18px; margin: 10px 0; }
dd { margin: 0; }`

/** On paper the controls are hidden, and nothing scrolls. */
const PRINT = `
@media print {
  :root { font-size: 10pt; }
  main { max-width: none; padding: 0; }
  form.bar, .bar input, .bar > button, td button { display: none; }
  pre { max-height: none; }
  tr, .columns, svg { break-inside: avoid; }
  h2 { break-after: avoid; }
}`

/** The text of the page's `<style>` element. */
export const STYLE: string = `${BASE}${TRUST_PANEL}${CONTROLS}${SUMMARY}${TABLES}${PRINT}\n`
