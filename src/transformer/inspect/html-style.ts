export const STYLE = `
:root { color-scheme: light dark; --line: #8884; --dim: #888; --lifted: #2da44e; --partial: #d4a017; --opaque: #e5484d;
  --bitmap: #8b8b8b; --value: #3b82f6; --pointer: #a855f7; --data: #14b8a6; }
body { font: 14px/1.45 system-ui, sans-serif; margin: 20px 24px; }
h1 { font-size: 20px; margin: 0 0 6px; } h2 { font-size: 15px; margin: 20px 0 6px; } h3 { font-size: 14px; margin: 12px 0 4px; }
pre, code, .bytes { font: 12px/1.5 ui-monospace, Menlo, Consolas, monospace; }
.lifted { --tint: var(--lifted); } .partial, .portable, .pure { --tint: var(--partial); } .opaque, .pinned { --tint: var(--opaque); }
.bitmap { --tint: var(--bitmap); } .value { --tint: var(--value); } .pointer { --tint: var(--pointer); } .data { --tint: var(--data); }
mark { background: color-mix(in srgb, var(--tint) 25%, transparent); color: inherit; border-radius: 3px; }
mark:target { outline: 2px solid var(--tint); }
p mark, td mark { padding: 1px 6px; white-space: nowrap; }
.panes { display: grid; grid-template-columns: minmax(0, 1fr) minmax(0, 1fr); gap: 16px; }
.pane { display: flex; gap: 12px; align-items: flex-start; max-height: 55vh; overflow: auto; padding: 8px; border: 1px solid var(--line); border-radius: 6px; }
.pane pre { margin: 0; } .numbers { color: var(--dim); text-align: right; user-select: none; }
table { border-collapse: collapse; width: 100%; }
th, td { text-align: left; vertical-align: top; padding: 4px 12px 4px 0; border-bottom: 1px solid var(--line); }
td code, .error { white-space: pre-wrap; } .error { color: var(--opaque); } .remedy, small { color: var(--dim); }
.bytes { display: flex; flex-wrap: wrap; gap: 8px 4px; }
.region { width: 136px; overflow-wrap: anywhere; } .region b, .region small { display: block; }
.cells { display: grid; grid-template-columns: repeat(8, 1fr); gap: 1px; margin-bottom: 2px; }
.cells i { height: 16px; background: var(--tint); } .cells .padding { opacity: 0.2; }
.data .cells { mask: linear-gradient(90deg, #000, transparent); }
@media (max-width: 800px) { .panes { grid-template-columns: minmax(0, 1fr); } }
`;
