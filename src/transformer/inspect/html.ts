import { describeWithPlace } from "../hosts/report.ts";
import { kindOf } from "../result.ts";
import { STYLE } from "./html-style.ts";
import { type InspectedFunction, type Inspection, withoutBundles } from "./inspection.ts";
import { contentsOf, type Layout, type Region } from "./layout.ts";

const escaped = (text: string) => text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

/** A group function has no status, since it is never lifted. */
const labelOf = (lambda: InspectedFunction): string => lambda.status ?? kindOf(lambda);

/** The source with each lambda marked. One lambda may lie inside another. */
function markedSource(source: string, lambdas: readonly InspectedFunction[]): string {
  const tags = lambdas.flatMap((lambda, index) => {
    const title = escaped(lambda.reason ?? lambda.expression ?? lambda.runs);
    return [
      { at: lambda.start, tag: `<mark id="lambda-${index}" class="${labelOf(lambda)}" title="${title}">` },
      { at: lambda.end, tag: "</mark>" },
    ];
  });
  tags.sort((a, b) => a.at - b.at);
  const pieces = tags.map(({ at, tag }, index) => escaped(source.slice(tags[index - 1]?.at ?? 0, at)) + tag);
  return pieces.join("") + escaped(source.slice(tags.at(-1)?.at ?? 0));
}

function pane(id: string, title: string, text: string, html: string): string {
  const numbers = Array.from(text.trimEnd().split("\n"), (_, index) => index + 1).join("\n");
  // A browser drops the line break that follows <pre>, which would otherwise be the file's own.
  const body = `<pre class="numbers">${numbers}</pre><pre id="${id}">\n${html}</pre>`;
  return `<section><h2>${title}</h2><div class="pane">${body}</div></section>`;
}

function lambdaRow(lambda: InspectedFunction, index: number): string {
  const outcome = [
    ...(lambda.expression === undefined ? [] : [`<code>${escaped(lambda.expression)}</code>`]),
    ...(lambda.reason === undefined ? [] : [escaped(lambda.reason)]),
    ...(lambda.status === "lifted" ? [] : [`Runs ${escaped(lambda.runs)}`]),
    ...lambda.remedies.map((remedy) => `<span class="remedy">${escaped(remedy)}</span>`),
  ];
  const cells = [
    `<a href="#lambda-${index}">${lambda.line}:${lambda.column}</a>`,
    escaped(lambda.method),
    `<mark class="${labelOf(lambda)}">${labelOf(lambda)}</mark>`,
    `<code>${escaped(lambda.source)}</code>`,
    outcome.join("<br>"),
  ];
  return `<tr>${cells.map((cell) => `<td>${cell}</td>`).join("")}</tr>`;
}

function regionDiagram(region: Region): string {
  const { kind, name, type, offset, size = 8, used = 8 } = region;
  const cells = "<i></i>".repeat(used) + '<i class="padding"></i>'.repeat(size - used);
  const label = `<b>${escaped(name)}</b><small>${escaped(type)}</small>`;
  return `<div class="region ${kind}" title="${contentsOf(region)}">${offset}<div class="cells">${cells}</div>${label}</div>`;
}

const byteDiagram = ({ name, regions }: Layout) =>
  `<h3>${escaped(name)}</h3><div class="bytes">${regions.map(regionDiagram).join("")}</div>`;

/** One page, with no script and nothing to fetch. */
export function inspectionHtml(inspection: Inspection): string {
  const { name, source, layouts, errors } = inspection;
  const code = withoutBundles(inspection.code);
  const lambdas = [...inspection.lambdas, ...inspection.functions].sort((a, b) => a.start - b.start);
  const pinned = lambdas.filter(({ portable }) => !portable).length;
  const counts = ["lifted", "partial", "opaque"].map(
    (status) =>
      `<mark class="${status}">${lambdas.filter((lambda) => lambda.status === status).length} ${status}</mark>`,
  );
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${escaped(name)}: clearset inspect</title>
<style>${STYLE}</style>
<h1>${escaped(name)}</h1>
<p>${counts.join(" ")} ${pinned} of ${lambdas.length} on the calling thread</p>
${errors.map((error) => `<pre class="error">${escaped(describeWithPlace(error))}</pre>`).join("\n")}
<div class="panes">
${pane("source", "Source", source, markedSource(source, lambdas))}
${pane("generated", "Generated code", code, escaped(code))}
</div>
<h2>Lambdas</h2>
<table>
<tr><th>Place</th><th>Call</th><th>Verdict</th><th>Source</th><th>What it became, or why not</th></tr>
${lambdas.map(lambdaRow).join("\n")}
</table>
<h2>Row types</h2>
<p>One square is one byte, and pale ones are padding. <mark class="bitmap">null bits</mark> <mark class="value">a value</mark>
<mark class="pointer">size and offset of data</mark> <mark class="data">data</mark></p>
${layouts.map(byteDiagram).join("\n")}
</html>
`;
}
