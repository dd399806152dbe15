import { aggregator, dataset } from "clearset";
import * as __clearset from "clearset/internal";
__clearset.requireVersion(2);
function __clearset_encoders() {
    const typeOrder = {
        kind: "struct",
        fields: [
            { name: "id", type: { kind: "double" } },
            { name: "total", type: { kind: "double" } },
            { name: "tags", type: { kind: "array", element: { kind: "string" } } },
            { name: "note", type: { kind: "string", absent: "undefined" }, optional: true },
        ],
    };
    function writeStringArray(out, value) {
        const count = __clearset.asArray(value).length;
        const array = out.array(count, 8);
        for (let i = 0, at = __clearset.firstItem(array, count); i < count; i++, at += 8) {
            out.string(at, array, value[i]);
        }
    }
    function writeOrder(out, value) {
        __clearset.asObject(value);
        const row = out.reserve(40);
        out.double(row + 8, value.id);
        out.double(row + 16, value.total);
        out.nested(row + 24, row, writeStringArray, value.tags);
        const note$ = value.note;
        if (note$ === undefined)
            out.setNull(row, 3);
        else
            out.string(row + 32, row, note$);
    }
    function readStringArray(input) {
        const array = input.position;
        const count = input.array(8, false);
        const items = [];
        for (let i = 0, at = __clearset.firstItem(array, count); i < count; i++, at += 8) {
            items.push(input.string(at, array));
        }
        return items;
    }
    function readOrder(input) {
        const row = input.take(40);
        input.required(row, 0b111);
        const id$ = input.double(row + 8);
        const total$ = input.double(row + 16);
        const tags$ = input.nested(row + 24, row, readStringArray);
        const note$ = input.isNull(row, 3) ? undefined : input.string(row + 32, row);
        const made = { id: id$, total: total$, tags: tags$ };
        if (note$ !== undefined)
            made.note = note$;
        return made;
    }
    const codecOrder = {
        write: writeOrder,
        read: readOrder,
        fixedSize: 40,
        view: {
            get id() {
                const input = __clearset.source(this);
                return input.notNull(0) && input.double(8);
            },
            get total() {
                const input = __clearset.source(this);
                return input.notNull(1) && input.double(16);
            },
            get tags() {
                const input = __clearset.source(this);
                return input.notNull(2) && input.seek(24).nested(24, 0, readStringArray);
            },
            get note() {
                const input = __clearset.source(this);
                return input.isNull(0, 3) ? undefined : input.seek(32).string(32, 0);
            },
        },
    };
    const encoderOrder = __clearset.compiledEncoder("Order", typeOrder, codecOrder);
    const classLine = __clearset.classInfo("Line", () => Line);
    const typeLine = {
        kind: "struct",
        class: classLine,
        fields: [
            { name: "id", type: { kind: "double" } },
            { name: "label", type: { kind: "string" } },
        ],
    };
    function writeLine(out, value) {
        __clearset.asObject(value);
        const row = out.reserve(24);
        out.double(row + 8, value.id);
        out.string(row + 16, row, value.label);
    }
    function readLine(input) {
        const row = input.take(24);
        input.required(row, 0b11);
        const id$ = input.double(row + 8);
        const label$ = input.string(row + 16, row);
        const made = classLine.create();
        made.id = id$;
        made.label = label$;
        return made;
    }
    const codecLine = {
        write: writeLine,
        read: readLine,
        fixedSize: 24,
        view: {
            get id() {
                const input = __clearset.source(this);
                return input.notNull(0) && input.double(8);
            },
            get label() {
                const input = __clearset.source(this);
                return input.notNull(1) && input.seek(16).string(16, 0);
            },
        },
    };
    const encoderLine = __clearset.compiledEncoder("Line", typeLine, codecLine);
    const codecDouble = {
        write(out, value) {
            const row = out.reserve(16);
            out.double(row + 8, value);
        },
        read(input) {
            const row = input.take(16);
            input.required(row, 0b1);
            return input.double(row + 8);
        },
        fixedSize: 16,
        view: {
            get value() {
                const input = __clearset.source(this);
                return input.notNull(0) && input.double(8);
            },
        },
    };
    const encoderDouble = __clearset.compiledEncoder("", { kind: "double" }, codecDouble);
    const codecString = {
        write(out, value) {
            const row = out.reserve(16);
            out.string(row + 8, row, value);
        },
        read(input) {
            const row = input.take(16);
            input.required(row, 0b1);
            return input.string(row + 8, row);
        },
        fixedSize: 16,
        view: {
            get value() {
                const input = __clearset.source(this);
                return input.notNull(0) && input.seek(8).string(8, 0);
            },
        },
    };
    const encoderString = __clearset.compiledEncoder("", { kind: "string" }, codecString);
    return { encoderOrder, classLine, encoderLine, encoderDouble, encoderString };
}
class Line {
    id;
    label;
    constructor(id, label) {
        this.id = id;
        this.label = label;
    }
}
const orders = dataset([
    { id: 1, total: 5, tags: ["a"] },
    { id: 2, total: 50, tags: ["b", "gift"], note: "x" },
    { id: 3, total: 70, tags: [] },
], __clearset.once(__clearset_encoders).encoderOrder);
const limits = { min: 10 };
export const seen = [];
export const lifted = orders
    .filter(__clearset.lambda((order) => order.total > limits.min && !order.tags.some((tag) => /^z/.test(tag)), { at: { file: "library.ts", line: 19, column: 11 }, parameters: ["order"], body: { kind: "logical", operator: "&&", left: { kind: "call", name: ">", args: [{ kind: "field", of: { kind: "variable", name: "order" }, name: "total" }, { kind: "field", of: { kind: "capture", name: "limits", read: () => limits }, name: "min" }] }, right: { kind: "call", name: "!", args: [{ kind: "call", name: "Array#some", args: [{ kind: "field", of: { kind: "variable", name: "order" }, name: "tags" }, { kind: "function", parameters: ["tag"], body: { kind: "call", name: "RegExp#test", args: [{ kind: "constant", value: /^z/ }, { kind: "variable", name: "tag" }] } }] }] } } }))
    .map(__clearset.lambda(({ id, tags, note }) => {
    const label = note?.toUpperCase() ?? `#${[id, -1n][0]}`;
    return new Line(id, new Set(["gift"]).has(tags[1]) ? label + "!" : label);
}, { at: { file: "library.ts", line: 20, column: 8 }, parameters: ["source"], body: { kind: "let", name: "label", value: { kind: "logical", operator: "??", left: { kind: "conditional", test: { kind: "call", name: "==", args: [{ kind: "field", of: { kind: "variable", name: "source" }, name: "note" }, { kind: "literal", value: null }] }, yes: { kind: "literal", value: undefined }, no: { kind: "call", name: "String#toUpperCase", args: [{ kind: "field", of: { kind: "variable", name: "source" }, name: "note" }], at: { file: "library.ts", line: 21, column: 25 } } }, right: { kind: "call", name: "template", args: [{ kind: "literal", value: "#" }, { kind: "index", of: { kind: "array", items: [{ kind: "field", of: { kind: "variable", name: "source" }, name: "id" }, { kind: "literal", value: -1n }] }, index: { kind: "literal", value: 0 }, at: { file: "library.ts", line: 21, column: 56 } }], at: { file: "library.ts", line: 21, column: 42 } } }, body: { kind: "let", name: "label_2", value: { kind: "conditional", test: { kind: "call", name: "Set#has", args: [{ kind: "constant", value: new globalThis.Set(["gift"]) }, { kind: "index", of: { kind: "field", of: { kind: "variable", name: "source" }, name: "tags" }, index: { kind: "literal", value: 1 }, at: { file: "library.ts", line: 22, column: 52 } }], at: { file: "library.ts", line: 22, column: 43 } }, yes: { kind: "call", name: "+", args: [{ kind: "variable", name: "label" }, { kind: "literal", value: "!" }], at: { file: "library.ts", line: 22, column: 64 } }, no: { kind: "variable", name: "label" } }, body: { kind: "object", entries: [{ name: "id", value: { kind: "field", of: { kind: "variable", name: "source" }, name: "id" } }, { name: "label", value: { kind: "variable", name: "label_2" } }], class: __clearset.once(__clearset_encoders).classLine } } } }), __clearset.once(__clearset_encoders).encoderLine);
export const partial = orders.filter(__clearset.partialLambda((__clearset_remainder) => (order) => (__clearset_remainder ? true : (order.total > 10)) && seen.push(order.id), { at: { file: "library.ts", line: 25, column: 38 }, parameters: ["order"], body: { kind: "logical", operator: "&&", left: { kind: "call", name: ">", args: [{ kind: "field", of: { kind: "variable", name: "order" }, name: "total" }, { kind: "literal", value: 10 }] }, right: { kind: "closure", args: [{ kind: "variable", name: "order" }], reason: "`push` has a side effect", reads: [[["id"]]] } } })).map(__clearset.lambda((order) => order.id, { at: { file: "library.ts", line: 25, column: 94 }, parameters: ["order"], body: { kind: "field", of: { kind: "variable", name: "order" }, name: "id" } }), __clearset.once(__clearset_encoders).encoderDouble);
export const opaque = orders.map(__clearset.lambda((order) => JSON.stringify(order.tags), { at: { file: "library.ts", line: 27, column: 34 }, parameters: ["order"], body: { kind: "closure", args: [{ kind: "variable", name: "order" }], reason: "`JSON.stringify` is not among the built-ins that are lifted", reads: [[["tags"]]] } }), __clearset.once(__clearset_encoders).encoderString);
export const methods = orders.agg({
    total: aggregator(__clearset.lambdaIn({
        zero: __clearset.lambda(() => 0, { at: { file: "library.ts", line: 31, column: 11 }, parameters: [], body: { kind: "literal", value: 0 } }),
        reduce(sum, order) { return sum + order.total; },
        merge: __clearset.lambda((a, b) => a + b, { at: { file: "library.ts", line: 33, column: 12 }, parameters: ["a", "b"], body: { kind: "call", name: "+", args: [{ kind: "variable", name: "a" }, { kind: "variable", name: "b" }] } }),
        finish: __clearset.lambda((sum) => sum, { at: { file: "library.ts", line: 34, column: 13 }, parameters: ["sum"], body: { kind: "variable", name: "sum" } }),
    }, "reduce", { at: { file: "library.ts", line: 32, column: 5 }, parameters: ["sum", "order"], body: { kind: "call", name: "+", args: [{ kind: "variable", name: "sum" }, { kind: "field", of: { kind: "variable", name: "order" }, name: "total" }] } }), __clearset.once(__clearset_encoders).encoderDouble, __clearset.once(__clearset_encoders).encoderDouble),
});
