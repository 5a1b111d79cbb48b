/** Below this width of the window, each row of these tables becomes a card, so that no cell is cut or scrolled to. */
function cards(table: string, pixels: number): string {
  return `@media (max-width: ${pixels}px) {
  ${table}, ${table} tbody { display: block } ${table} thead { display: none }
  ${table} tr { display: grid; grid-template-columns: repeat(auto-fill, minmax(max(88px, 15%), 1fr)); gap: 4px 8px;
    padding: 8px 10px; margin-bottom: 8px; border: 1px solid #d8dce1; border-radius: 6px; break-inside: avoid }
  ${table} td, ${table} td.long { padding: 0; border: 0; min-width: 0; text-align: left; white-space: normal; overflow-wrap: anywhere }
  ${table} td::before { content: attr(data-label); display: block; font-size: 11px; font-weight: 400; color: #555c66 }
  ${table} td:empty { display: none } ${table} td.long { grid-column: span 2 }
  ${table} td.title { grid-column: 1 / -1; order: -1; font-weight: 600 } ${table} td.title::before { display: none }
}`;
}

export const STYLE = `
body { font: 14px/1.45 system-ui, sans-serif; color: #1d232b; background: #fff; max-width: 1320px; margin: 20px auto; padding: 0 16px; print-color-adjust: exact }
h1 { font-size: 22px; margin: 0 } h2 { font-size: 17px; margin: 26px 0 8px } p { margin: 4px 0; color: #49505a }
h1, p, li, figcaption { overflow-wrap: anywhere }
.ok { --tint: #e3f4e6; --ink: #1a6b2f } .warning { --tint: #fff4d6; --ink: #8a5a00 }
.critical { --tint: #fde0dc; --ink: #b3261e } .unknown { --tint: #ece6f7; --ink: #5b3f9e }
.verdict { margin: 12px 0 8px; padding: 10px 14px; background: var(--tint); border-left: 6px solid var(--ink); border-radius: 4px }
.verdict strong { font-size: 20px; color: var(--ink) } .verdict ul { margin: 2px 0 0; padding: 0; list-style: none }
table { border-collapse: collapse; width: 100%; margin-bottom: 8px; font-size: 13px; font-variant-numeric: tabular-nums }
th, td { padding: 4px 6px; text-align: left; border-bottom: 1px solid #e1e4e8 } th { vertical-align: bottom }
td { white-space: nowrap } td.long { white-space: normal; overflow-wrap: anywhere; min-width: 5.5em } .r { text-align: right }
tr.warning, tr.critical, tr.unknown { background: var(--tint) }
.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(460px, 100%), 1fr)); gap: 20px 28px; margin-top: 12px }
figure { margin: 0; display: flex; flex-direction: column; break-inside: avoid } figcaption { font-weight: 600 }
.plot { margin-top: auto; padding: 12px 20px 24px 64px } .plot > svg { display: block; overflow: visible }
text { font-size: 11px; fill: #49505a } path { vector-effect: non-scaling-stroke }
.legend { display: flex; flex-wrap: wrap; gap: 0 14px; justify-content: center; font-size: 12px; color: #49505a }
.legend i { display: inline-block; width: 14px; height: 9px; margin-right: 5px }
${cards('.wide', 1239)}
${cards('.medium', 1023)}
${cards('.narrow', 599)}`;
