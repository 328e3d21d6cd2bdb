import { join } from "node:path";
import { expect, test } from "vitest";
import { buildManifest, checkDynamicChild, loadManifest } from "../../../../src/component/index.js";
import { folderWith } from "../files.js";

const child = (name, more) => ({ name, url: "#meta/x.cm", ...more });
const base = { children: [child("a"), child("b")], collections: [{ name: "c", durability: "transient" }] };
const build = (manifest) => buildManifest({ ...base, ...manifest }, "built");
const offer = (from, to, more) => ({ protocol: "P", from, to, ...more });
const P = [{ protocol: "P" }];
const dir = (path) => ({ directory: "d", path, rights: ["r*"] });

test.each([
  [{ childern: [] }, 'built: unknown key "childern" in the manifest; did you mean "children"?'],
  [{ children: [{ name: "a" }] }, 'built (children[0]): a child needs the key "url"'],
  [{ children: [child("a b")] }, '"name" must be a name'],
  [{ children: [child("a", { url: "meta/a.cm" })] }, '"url" must be a component URL'],
  [{ children: [child("a", { startup: "soon" })] }, 'one of "lazy", "eager", not "soon"'],
  [{ children: [child("c")] }, 'the child or collection "c" is declared twice'],
  [{ children: [child("a", { environment: "#e" })] }, 'there is no environment "#e"'],
  [{ use: {} }, '"use" must be a list, not an object'],
  [{ use: [{ protocol: "P", service: "S" }] }, 'exactly one of the keys "protocol", "service"'],
  [{ use: [{ protocol: [] }] }, "at least one"],
  [{ use: [{ protocol: ["P", "P"] }] }, 'lists "P" twice'],
  [{ use: [{ protocol: ["P", "Q"], path: "/x" }] }, '"path" cannot go with several names'],
  [{ use: [{ protocol: "P", path: "/svc/../x" }] }, '"path" must be a path'],
  [{ use: [{ protocol: "P", filter: {} }] }, 'unknown key "filter"'],
  [{ use: [{ event_stream: "started", scope: "#z" }] }, 'the scope has "#z"'],
  [{ expose: [{ protocol: "P", from: "parent/d" }] }, "the parent's dictionary"],
  [{ use: [{ directory: "d", path: "/d" }] }, 'needs the key "rights"'],
  [{ use: [{ ...dir("/d"), subdir: "../up" }] }, '"subdir" must be a relative path'],
  [{ use: [...P, ...P] }, 'is used at "/svc/P", and so is'],
  [{ use: [...P, dir("/svc")] }, 'inside that of directory "d"'],
  [{ use: [dir("/pkg/data")] }, "under /pkg"],
  [{ use: [{ protocol: "P", from: "#z" }] }, "no such child"],
  [{ use: [{ protocol: "P", from: "self/d" }] }, 'add { dictionary: "d" }'],
  [{ use: [{ config: "C", key: "k", type: "string" }] }, 'a string needs the key "max_size"'],
  [{ use: [{ config: "C", key: "k", type: "bool", default: true }] }, 'cannot have a "default"'],
  [{ capabilities: [...P, ...P] }, 'protocol "P" is declared twice'],
  [{ capabilities: [{ storage: "s", from: "#z", backing_dir: "d" }] }, "no such child"],
  [{ expose: [{ protocol: "P", from: "parent" }] }, '"from" must be "self"'],
  [{ expose: [{ protocol: "P", from: "#c" }] }, "only a service can come from a collection"],
  [
    {
      expose: [
        { protocol: "P", from: "#a" },
        { protocol: "Q", as: "P", from: "#b" },
      ],
    },
    'exposed to "parent" twice',
  ],
  [{ offer: [offer(["#a", "parent"], "#b")] }, "several sources"],
  [{ offer: [offer("void", "#b")] }, 'needs availability: "optional"'],
  [
    { offer: [offer("#z", "#b", { source_availability: "unknown", availability: "required" })] },
    'cannot be "required"',
  ],
  [
    { offer: [offer("parent", "#b"), offer("#a", "#b")] },
    'offered to "#b" twice; the other entry is at built (offer[0])',
  ],
  [{ offer: [offer("parent", "all"), offer("#a", "#b")] }, '"all" from another source'],
  [{ offer: [offer("parent", "self/d")] }, 'add { dictionary: "d" }'],
  [{ offer: [offer("#a", "#a")] }, "dependency cycle"],
  [
    { offer: [offer("#a", "#b"), offer("#b", "#a")] },
    "cycle: #b needs #a (built (offer[0])), which needs #b (built (offer[1]))",
  ],
  [{ offer: [offer("#a", "all"), { protocol: "Q", from: "#b", to: "#a" }] }, "dependency cycle"],
  [{ capabilities: P, offer: [offer("self", "#a")], use: [{ protocol: "Q", from: "#a" }] }, "dependency cycle"],
  [
    {
      capabilities: [{ dictionary: "d" }],
      offer: [offer("#a", "self/d"), { dictionary: "d", from: "self", to: "#a" }],
    },
    "dependency cycle",
  ],
  [
    {
      children: [child("a", { environment: "#e" })],
      environments: [{ name: "e", extends: "realm", runners: [{ runner: "r", from: "#a" }] }],
    },
    "dependency cycle",
  ],
  [{ environments: [{ name: "e", extends: "none" }] }, "__stop_timeout_ms"],
  [{ program: { binary: "bin/a" } }, 'needs runner: "elf"'],
  [{ program: { module: "a.ts", environ: ["A"] } }, '"environ" must be a string such as "NAME=value"'],
  [{ capabilities: [{ protocol: "P", from: "parent" }] }, '"from" must be one of "self"'],
  [{ capabilities: [{ dictionary: "d", extends: "parent" }] }, '"extends" must be a dictionary'],
  [{ capabilities: [{ dictionary: "d", extends: "self/e" }] }, 'add { dictionary: "e" }'],
  [{ capabilities: [{ dictionary: "d", extends: "parent/e", path: "/d" }] }, 'both "path" and "extends"'],
  [{ capabilities: [{ config: "C", type: "vector", max_count: 1, value: [1] }] }, 'needs the key "element"'],
  [{ program: { runner: "elf" } }, 'needs a "binary"'],
  [{ program: { module: "a.ts", args: [1] } }, '"args" must be a string'],
])("%j is refused", (manifest, message) => {
  expect(() => build(manifest)).toThrow(message);
});

test.each([
  { offer: [offer("#a", "#b"), offer("#b", "#a", { dependency: "weak" })] },
  { offer: [offer("#a", "all"), offer("#a", "#b")] },
  {
    offer: [
      offer("#z", "#a", { source_availability: "unknown" }),
      offer("#a", "#z", { target_availability: "unknown" }),
    ],
  },
  {
    offer: [
      { service: "S", from: ["#a", "parent"], to: "#b" },
      { service: "S", from: "#c", to: "#b" },
    ],
  },
  {
    capabilities: [...P, { dictionary: "d" }],
    offer: [offer("self", "self/d")],
    use: [{ protocol: "P", from: "self/d" }],
  },
  { capabilities: [{ storage: "s", from: "parent", backing_dir: "d" }], use: [{ protocol: "Admin", from: "#s" }] },
  { use: [...P, { dictionary: "d", path: "/svc" }, { event_stream: ["started", "stopped"], path: "/events" }] },
  { program: { binary: "bin/a" }, use: [{ runner: "elf" }] },
  { program: { module: "main.ts" } },
])("%j is accepted unchanged", (manifest) => {
  expect(build(manifest)).toEqual({ ...base, ...manifest });
});

test("a manifest built in code is copied, without undefined members, and may include shards", () => {
  const use = [{ protocol: "P", from: undefined }];
  const manifest = buildManifest({ include: ["syslog/use.shard.cml"], use }, "built");
  use[0].protocol = "changed";
  expect(manifest.use).toStrictEqual([...P, { protocol: "fuchsia.logger.LogSink", from: "parent/diagnostics" }]);
});

test("one that contains itself is refused", () => {
  const facets = {};
  facets.self = facets;
  expect(() => build({ facets })).toThrow("nested more than 64 deep");
});

test("entries taken from a loaded manifest keep their lines", () => {
  const loaded = loadManifest(join(folderWith({ "a.cml": '{\n use: [{ protocol: "P" }] }' }), "a.cml"));
  expect(() => build({ use: [...loaded.use, ...P] })).toThrow(/^built \(use\[1\]\): .*a\.cml:2$/);
});

test("a cycle through 20,000 children is found, and told briefly", () => {
  const children = Array.from({ length: 20_000 }, (_, i) => child(`n${i}`));
  const offers = children.map(({ name }, i) => offer(`#n${(i + 1) % children.length}`, `#${name}`));
  expect(() => build({ children, offer: offers })).toThrow("19980 more");
});

test.each([
  ["z", child("x"), 'there is no collection "z"'],
  ["open", child("x/y"), '"name" must be a name'],
  ["open", child("x".repeat(256)), "up to 255"],
  ["c", child("x", { offers: [{ protocol: "Q", from: "#a" }] }), "takes no dynamic offers"],
  ["open", child("x", { offers: [{ protocol: "Q", from: "#z" }] }), "no such child"],
  ["open", child("x", { offers: [{ protocol: "Q", from: "#open:x" }] }), "its own source"],
  ["open", child("x", { offers: [{ protocol: "P", from: "#a" }] }), "already offered"],
])("a dynamic child is checked: %s %#", (collection, request, message) => {
  const collections = [
    ...base.collections,
    { name: "open", durability: "transient", allowed_offers: "static_and_dynamic" },
  ];
  const parent = build({ collections, offer: [offer("parent", "#open")] });
  expect(() => checkDynamicChild(parent, collection, request)).toThrow(message);
});

test.each([{ protocol: "P" }, { service: "S" }, dir("/d")])('%j from "self" loads with a warning', (capability) => {
  const file = join(folderWith({ "a.cml": { capabilities: [{ ...capability, from: "self" }] } }), "a.cml");
  const warnings = [];
  loadManifest(file, { onWarning: (warning) => warnings.push(warning) });
  expect(warnings).toEqual([{ file, line: 1, message: expect.stringContaining('"from" has no effect') }]);
});
