import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { compileAll, formatDiagnostic } from "zirconia/compiler";
import { scanLibrary } from "../../src/compiler/index.js";
import { checkIr, readIr, writeIr } from "../../src/ir/index.js";
import { expectDiagnostics, find, idsOf, irOf, library, times } from "./helpers.js";
import { largeInvalidSources } from "./invalid-sources.js";

const LONG = 12_000;
const DEEP = 100_000;

test.each(largeInvalidSources)("%s marks where a limit is passed", expectDiagnostics);

describe("long chains", () => {
  // Each link refers to the next by name, so that none is ready before the last.
  const chain = (link, last) => `${times(LONG, (i) => link(`N${i}`, `N${i + 1}`))} ${last(`N${LONG}`)}`;
  const emptyStruct = (name) => `type ${name} = struct {};`;

  test("of aliases", () => {
    const ir = irOf(
      chain(
        (a, b) => `alias ${a} = ${b};`,
        (name) => `alias ${name} = int8;`,
      ),
    );
    expect(find(ir, "N0").type.subtype).toBe("int8");
  });

  test("of constants", () => {
    const ir = irOf(
      chain(
        (a, b) => `const ${a} int8 = ${b};`,
        (name) => `const ${name} int8 = 7;`,
      ),
    );
    expect(find(ir, "N0").value.value).toBe("7");
  });

  test("of boxes", () => {
    const ir = irOf(chain((a, b) => `type ${a} = struct { next box<${b}>; };`, emptyStruct));
    expect(find(ir, "N0").type_shape_v2.depth).toBe(LONG);
  });

  test("of structs, and of structs in a ring", () => {
    const link = (a, b) => `type ${a} = struct { next ${b}; };`;
    expect(find(irOf(chain(link, emptyStruct)), "N0").type_shape_v2.inline_size).toBe(1);
    expect(idsOf(chain(link, (name) => link(name, "N0")))).toEqual(["fi-0057"]);
  });

  test("of composes, until their methods multiply past the limit", () => {
    const last = (name) => `protocol ${name} { Last(); };`;
    expect(find(irOf(chain((a, b) => `protocol ${a} { compose ${b}; };`, last)), "N0").methods).toHaveLength(1);
    expect(idsOf(chain((a, b) => `protocol ${a} { compose ${b}; Of${a}(); };`, last))).toEqual(["zr-0013"]);
  });

  test("of operands", () => {
    expect(find(irOf(`const C uint8 = ${times(DEEP, () => "1", "|")};`), "C").value.value).toBe("1");
  });
});

test("generated layouts count towards a library's size", () => {
  expect(idsOf(`protocol P { ${times(101_000, (i) => `M${i}() -> ();`)} };`)).toEqual(["zr-0011"]);
});

describe("a mutated source", () => {
  const common = `using zx;
    const N uint32 = 4; const NAME string:8 = "a.P"; const F float32 = 1.5; const ALL B = B.X | B.Y;
    type B = strict bits : uint8 { X = 1; Y = 0x2; };
    type E = flexible enum : int32 { X = N; @unknown Y = -1; };
    alias A = vector<S>:N;
    /// Doc
    type S = struct { e E; next box<S>; u U:optional; grid array<string:<N, optional>, 2>; };
    type U = strict union { 1: b B; 2: inner @generated_name("Named") table { 1: a A; }; };
    resource_definition R : uint32 { properties { subtype E; rights uint32; }; };
    @tag(name=NAME, on=true) service V { p client_end:P; };`;
  const seeds = {
    current: `@available(added=1) library a; ${common}
      type T = resource table { 1: h zx.Handle:<VMO, zx.Rights.READ>; 2: p server_end:P;
        @available(replaced=2, renamed="y") 3: x bool; @available(added=2, deprecated=3, removed=HEAD) 3: y S; };
      type O = strict overlay { 1: s string_array<3>; 2: p experimental_pointer<S>; }; type W = A;
      closed protocol Q { strict Z() -> (); };
      @discoverable(name=NAME) @transport("Channel") ajar(removed=2) open(added=2) protocol P {
        @available(added=2) compose Q;
        strict(removed=3) flexible(added=3) M(T) -> (struct { s S; }) error E;
        @selector("Other") -> On(U); };`,
    2022: `library a; ${common}
      type T = resource table { 1: reserved; 2: h zx.handle:<VMO, zx.rights.READ>; 3: d struct { x E = E.X; b bytes:N; }; };
      protocol P { @transitional M(S) -> (struct {}) error zx.status; -> On(resource struct { t T; }) error E; };`,
  };
  const tokenize = (text) => text.match(/\/\/\/.*\n|"[^"]*"|->|-?\w+(?:\.\d)?|\S/g);
  const classOf = (token) => token[0].replace(/[A-Z]/, "A").replace(/[a-z]/, "a").replace(/[-\d]/, "0");
  const edit = fc.record({
    at: fc.noBias(fc.nat()),
    from: fc.noBias(fc.nat()),
    noise: fc.string({ unit: "binary", maxLength: 3 }),
    // Swaps of like for like mostly still parse, and so reach the later passes.
    how: fc.constantFrom("like", "like", "like", "like", "like", "statement", "statement", "drop", "insert", "noise"),
  });

  function mutate(tokens, { at, from, noise, how }) {
    const pick = (items) => items[from % items.length];
    if (how === "like") {
      const words = [...tokens.keys()].filter((index) => /^[\w"]/.test(tokens[index]));
      const index = words[at % words.length];
      return tokens.with(index, pick(tokens.filter((token) => classOf(token) === classOf(tokens[index]))));
    }
    const index = at % tokens.length;
    if (how === "statement") {
      const start = tokens.indexOf(";", index);
      return tokens.toSpliced(start, tokens.indexOf(";", start + 1) - start);
    }
    return how === "drop"
      ? tokens.toSpliced(index, 1)
      : tokens.toSpliced(index, 0, how === "noise" ? noise || "\0" : pick(tokens));
  }

  function outcome(text, dialect, a) {
    const source = library(text, dialect);
    scanLibrary(source.files[0]);
    const experimental = ["zx_c_types", "allow_new_types"];
    const { libraries, diagnostics } = compileAll({ libraries: [source], available: { a }, experimental });
    expect(libraries === undefined).toBe(diagnostics.some(({ severity }) => severity === "error"));
    for (const diagnostic of diagnostics) expect(formatDiagnostic(diagnostic)).toMatch(/^0\.fidl:[1-9]\d*:[1-9]\d*: /);
    const ir = libraries?.at(-1);
    if (ir) checkIr(readIr(writeIr(ir), "a.json"), "a.json", new Map(libraries.map((each) => [each.name, each])));
    return ir ? "compiled" : "refused";
  }

  test.each(Object.entries(seeds))("in the dialect %s gives sound IR or diagnostics", (dialect, seed) => {
    expect(outcome(seed, dialect, [1])).toBe("compiled");
    const seen = new Set();
    const selections = fc.constantFrom([1], [2], ["HEAD"], [1, 3, "HEAD"]);
    fc.assert(
      fc.property(fc.array(edit, { minLength: 1, maxLength: 2 }), selections, (edits, selection) => {
        seen.add(outcome(edits.reduce(mutate, tokenize(seed)).join(" "), dialect, selection));
      }),
      { seed: 2022, numRuns: 1000 },
    );
    expect(seen).toEqual(new Set(["compiled", "refused"]));
  });
});
