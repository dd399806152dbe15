import { ts } from "ts-morph";
import { applyEdits } from "../../src/transformer/apply-edits.ts";
import { compile, readSources } from "./compile.ts";

const STATUSES = ["lifted", "partial", "opaque"];

/** The end of a tree, which test/portable looks at. */
const SHIPPED = /, (itemReads|portable|pinned): .*/;

function casesIn(syntax, status) {
  const declaration = syntax.statements
    .filter(ts.isVariableStatement)
    .flatMap((statement) => statement.declarationList.declarations)
    .find(({ name }) => name.getText() === status);
  return declaration?.initializer.properties ?? [];
}

/** The text of `node` with its lambdas wrapped. */
function generatedFor(node, edits) {
  const start = node.getStart();
  const inside = edits
    .filter((edit) => edit.kind === "wrap" && start <= edit.start && edit.end <= node.end)
    .map((edit) => ({ ...edit, after: edit.after.replace(SHIPPED, " })") }))
    .map((edit) => ({ ...edit, start: edit.start - start, end: edit.end - start }));
  return applyEdits(node.getText(), inside, "fixture.ts").code;
}

/**
 * Compiles `data/fixtures`. Each file exports records named `lifted`, `partial` and `opaque`, of functions from a
 * Dataset of `rows` to a query whose last lambda must get that verdict.
 */
export function loadFixtures() {
  const sources = readSources("fixtures");
  const program = compile(sources);
  const fixtures = Object.keys(sources).flatMap((file) => {
    const { edits, lambdas, diagnostics } = program.results[file];
    return STATUSES.flatMap((status) =>
      casesIn(program.syntaxOf(file), status).map(({ name, initializer: node }) => {
        const isInside = ({ start, end }) => node.pos <= start && end <= node.end;
        return {
          file,
          name: name.text,
          status,
          query: program.load(file)[status][name.text],
          source: node.getText(),
          generated: generatedFor(node, edits),
          verdicts: lambdas.filter(isInside),
          diagnostics: diagnostics.filter(isInside),
        };
      }),
    );
  });
  const { rows, encoder, calls } = program.load("rows.ts");
  return { fixtures, rows, encoder, calls, program };
}
