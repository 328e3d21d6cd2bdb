import { symlinkSync } from "node:fs";
import { join, relative } from "node:path";
import { expect, test } from "vitest";
import { buildManifest, Resolver, resolveProgram } from "../../../src/component/index.js";
import { folderWith } from "../manifest/files.js";

function setUp() {
  const root = folderWith({
    "app/meta/a.cml": {},
    "app/meta/old.cmx": {},
    "app/bin/both.ts": "",
    "app/bin/both.js": "",
    "app/bin/plain.js": "",
    "app/subpackages/sub/meta/default.cml": {},
    "app-secrets/meta/a.cml": {},
    "app-secrets/x.ts": "",
    "first/lib/meta/a.cml": {},
    "second/lib/meta/a.cml": {},
    "second/extra/meta/a.cml": {},
    "loose/a.cml": {},
  });
  symlinkSync(join(root, "app-secrets/meta/a.cml"), join(root, "app/meta/out.cml"));
  symlinkSync(join(root, "app-secrets"), join(root, "app/subpackages/out"));
  symlinkSync("plain.js", join(root, "app/bin/alias.js"));
  symlinkSync(join(root, "app"), join(root, "first/linked"));
  const resolver = new Resolver({ packagePaths: [join(root, "first"), join(root, "second")] });
  const where = ({ packageRoot, manifestPath }) =>
    `${relative(root, packageRoot)} ${relative(packageRoot, manifestPath)}`;
  return { root, app: join(root, "app"), resolver, where };
}

test.each([
  ["#meta/a.cm", "app meta/a.cml"],
  ["#meta/old.cmx", "app meta/old.cmx"],
  ["sub#meta/default.cm", "app/subpackages/sub meta/default.cml"],
  ["extra#meta/a.cm", "second/extra meta/a.cml"],
  ["fuchsia-pkg://fuchsia.com/lib#meta/a.cm", "first/lib meta/a.cml"],
  ["fuchsia-pkg://example.com/extra/0?hash=00ff#meta/a.cm", "second/extra meta/a.cml"],
  ["fuchsia-pkg://fuchsia.com/linked#meta/a.cm", "app meta/a.cml"],
])("%s is found", (url, expected) => {
  const { app, resolver, where } = setUp();
  expect(where(resolver.resolveChild(url, app))).toBe(expected);
});

test.each([
  ["#meta/none.cm", "not-found"],
  ["fuchsia-pkg://fuchsia.com/none#meta/a.cm", "not-found"],
  ["#../app-secrets/meta/a.cm", "invalid-url"],
  ["#%2e%2e/app-secrets/meta/a.cm", "invalid-url"],
  ["#meta/%zz.cm", "invalid-url"],
  ["#/meta/a.cm", "invalid-url"],
  ["#bin/both.ts", "invalid-url"],
  ["../app-secrets#meta/a.cm", "invalid-url"],
  ["fuchsia-pkg://fuchsia.com/..#app-secrets/meta/a.cm", "invalid-url"],
  ["meta/a.cml", "invalid-url"],
  ["#meta/out.cm", "outside-package"],
  ["#subpackages/out/meta/a.cm", "outside-package"],
  ["out#meta/a.cm", "outside-package"],
  ["fuchsia-boot:///#meta/a.cm", "unsupported"],
])("%s is %s", (url, reason) => {
  const { app, resolver } = setUp();
  expect(() => resolver.resolveChild(url, app)).toThrow(expect.objectContaining({ name: "ResolveError", reason }));
});

test("a root is a path, a folder with a fragment, or a URL", () => {
  const { root, app, resolver, where } = setUp();
  expect(where(resolver.resolveRoot(relative(".", join(app, "meta/a.cml"))))).toBe("app meta/a.cml");
  expect(where(resolver.resolveRoot(join(root, "loose/a.cml")))).toBe("loose a.cml");
  expect(where(resolver.resolveRoot("fuchsia-pkg://fuchsia.com/lib#meta/a.cm"))).toBe("first/lib meta/a.cml");
  expect(resolver.resolveRoot(`${app}#meta/a.cm`)).toBe(resolver.resolveChild("#meta/a.cm", app));
  expect(() => resolver.resolveRoot(join(app, "none.cml"))).toThrow("there is no manifest file");
  for (const slip of [app, join(app, "a.cml"), join(app, "meta/typo.cml"), `${app}#meta/typo.cm`]) {
    expect(() => resolver.resolveRoot(slip)).toThrow(/meta has .*"a\.cml"/);
  }
  expect(() => resolver.resolveRoot(join(root, "nowhere/deep/a.cml"))).toThrow("a manifest is a .cml file");
});

const elf = (binary) => ({ runner: "elf", binary });
const programOf = (program, packageRoot) => resolveProgram({ manifest: buildManifest({ program }, "m"), packageRoot });

test.each([
  [elf("bin/both"), "bin/both.ts"],
  [elf("bin/plain"), "bin/plain.js"],
  [elf("bin/alias"), "bin/plain.js"],
  [{ module: "./bin/both.js", args: ["x"] }, "bin/both.js"],
])("the program %j is %s", (program, path) => {
  const { app } = setUp();
  expect(programOf(program, app)).toEqual({ modulePath: join(app, path), args: program.args ?? [] });
});

test.each([
  [elf("bin/none"), 'has no "bin/none.ts" or "bin/none.js"'],
  [elf("../app-secrets/x"), "is outside the package"],
  [elf("subpackages/out/x"), "symbolic link that leads outside"],
  [{ module: "/bin/both.ts" }, "must be relative"],
  [{ runner: "driver", binary: "bin/both" }, 'm (program): the runner "driver" is not simulated'],
])("the program %j is refused", (program, message) => {
  expect(() => programOf(program, setUp().app)).toThrow(message);
});

test("a component may have no program", () => {
  expect(programOf(undefined, setUp().app)).toBeUndefined();
});

test("a root's path may end in .cm, as a URL does", () => {
  const { app, resolver, where } = setUp();
  expect(where(resolver.resolveRoot(join(app, "meta/a.cm")))).toBe("app meta/a.cml");
});
