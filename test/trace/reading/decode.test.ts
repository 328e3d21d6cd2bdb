import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { encode, persist } from "zirconia";
import { bytesFrom } from "../../../src/trace/index.js";
import { runCli, startCli } from "../../cli/run-cli.js";
import { listing, tempFolder } from "../../files/temp-folder.js";
import { header, hex, u64, ZERO } from "../../wire/helpers.js";
import { Jobs, Settings, Vault } from "../gen/test.trace.js";
import { HOSTILE, here } from "../support.js";

const FIDL = here("fidl");
const decode = (...args: string[]) => runCli("decode", FIDL, ...args);
const encoded = async (json: unknown, ...args: string[]) => {
  const { stdout, code, stderr } = await runCli("encode", FIDL, JSON.stringify(json), ...args);
  expect(code, stderr).toBe(0);
  return stdout.trim();
};
const ordinal = (name: string) => hex(new Uint8Array(BigUint64Array.of(Vault.methods[name].ordinal).buffer));

const TELL = `0000000002000001${ordinal("tell")}0200000000000000ffffffffffffffff6869000000000000`;
const TELL_JSON = { method: "test.trace/Vault.Tell", kind: "request", txid: 0, value: { text: "hi" } };
const PAIRS = TELL.match(/../g);

describe("input", () => {
  const rows = (each: (row: string[], offset: string) => string) =>
    [0, 16, 32].map((at) => each(PAIRS.slice(at, at + 16), at.toString(16).padStart(8, "0"))).join("\n");

  const letters = (row: string[]) =>
    Buffer.from(row.join(""), "hex")
      .toString("latin1")
      .replace(/[^ -~]/g, ".");

  test.each([
    ["a dump without letters", rows((row, at) => `${at}: ${row.slice(0, 4).join(" ")}  ${row.slice(4).join(" ")}`)],
    ["binary", Buffer.from(TELL, "hex")],
    ["plain hex", `${TELL}\n`],
    ["spaces, CRLF and capitals", PAIRS.join(" \r\n").toUpperCase()],
    ["a C array", `{ ${PAIRS.map((pair) => `0x${pair.replace(/^0/, "")}, // x`).join("\n")}\n};`],
    ["escapes", `"${PAIRS.map((pair) => `\\x${pair}`).join("")}"`],
    ["one 0x", `0x${TELL}`],
    ["a byte-order mark", `\ufeff${TELL}`],
    ["UTF-16", Buffer.from(`\ufeff${TELL}\r\n`, "utf16le")],
    ["big-endian UTF-16", Buffer.from(`\ufeff${TELL}`, "utf16le").swap16()],
    ["UTF-16 without a mark", Buffer.from(TELL, "utf16le")],
    ["xxd", rows((row, at) => `${at}: ${row.join("").replace(/.{4}/g, "$& ").padEnd(40)} ${letters(row)}`)],
    ["hexdump -C", `${rows((row, at) => `${at}  ${row.join(" ").padEnd(48)}  |${letters(row)}|`)}\n00000028\n`],
  ])("%s", (_, content) => {
    expect(hex(bytesFrom(Buffer.from(content), "message"))).toBe(TELL);
  });

  describe("from od and hexdump", () => {
    // The zeros make the tools leave lines out, and the last line is a short one.
    const value = {
      data: Uint8Array.from({ length: 360 }, (_, index) => (index < 256 ? index : 0)),
      names: ["a b <c> "],
    };
    const data = persist(Settings, value);

    /** Prints as GNU od does. */
    function od(radix: number, size: number, spell: (unit: bigint) => string, trailer = (_: Uint8Array) => "") {
      const offset = (at: number) => at.toString(radix).padStart(radix === 16 && size !== 2 ? 6 : 7, "0");
      const lines: string[] = [];
      for (let at = 0; at < data.length; at += 16) {
        const row = data.subarray(at, at + 16);
        const units = hex(row).match(new RegExp(`.{${size * 2}}`, "g"));
        const text = units.map((unit) => ` ${spell(BigInt(`0x${unit.match(/../g).reverse().join("")}`))}`).join("");
        if (at === 0 || hex(row) !== hex(data.subarray(at - 16, at))) lines.push(offset(at) + text + trailer(row));
        else if (lines.at(-1) !== "*") lines.push("*");
      }
      return `${lines.join("\n")}\n${offset(data.length)}\n`;
    }
    const digits =
      (radix: number, width: number, pad = "0") =>
      (unit: bigint) =>
        unit.toString(radix).padStart(width, pad);
    const character = (unit: bigint) => {
      const escaped = { 0: "0", 7: "a", 8: "b", 9: "t", 10: "n", 11: "v", 12: "f", 13: "r" }[Number(unit)];
      if (escaped) return ` \\${escaped}`;
      return unit >= 32 && unit < 127 ? `  ${String.fromCharCode(Number(unit))}` : digits(8, 3)(unit);
    };
    const bytewise = od(16, 1, digits(16, 2));

    test.each([
      ["od -Ax -tx1", bytewise],
      ["od -Ax -tx1z", od(16, 1, digits(16, 2), (row) => `  >${letters(hex(row).match(/../g))}<`)],
      ["od -tx1", od(8, 1, digits(16, 2))],
      ["od -Ad -tx1", od(10, 1, digits(16, 2))],
      ["od -tx1 -c", od(8, 1, digits(16, 2), () => "\n         \\0   a")],
      ["od", od(8, 2, digits(8, 6))],
      ["od -b", od(8, 1, digits(8, 3))],
      ["od -c", od(8, 1, character)],
      ["od -d", od(8, 2, digits(10, 5, " "))],
      ["od -tu1", od(8, 1, digits(10, 3, " "))],
      ["od -x", od(8, 2, digits(16, 4))],
      ["od -tx8", od(8, 8, digits(16, 16))],
      ["hexdump", od(16, 2, digits(16, 4))],
      ["hexdump -C", bytewise.replace(/^\w{6}/gm, "00$&").replace(/^\w{8} /gm, "$& ")],
    ])("%s", (_, text) => {
      expect(text).toContain("\n*\n");
      expect(hex(bytesFrom(Buffer.from(text), "dump"))).toBe(hex(data));
    });

    test.each([
      ["0000000 0201 0003\n0000003", "010203"],
      ["000000 0201\n010203 04", "000000020101020304"],
      ["000000\n000000", "000000000000"],
    ])("%j is %s", (text, expected) => {
      expect(hex(bytesFrom(Buffer.from(text), "dump"))).toBe(expected);
    });

    test.each([
      ["000000 00 01\n000010 02\n000011", /offsets do not match its bytes; make it with od -Ax -tx1/],
      ["0000000   -1    5\n0000002", /a type that cannot be read/],
      [" 00 00\n*\n 01", /make it with -v/],
      ["00000000  00 00\n*\nfffffff0", /the limit is 16 MiB/],
      ["0000000 00 00\n*\nffffff0", /the limit is 16 MiB/],
    ])("%j is refused", (text, message) => {
      expect(() => bytesFrom(Buffer.from(text), "dump")).toThrow(message);
    });
  });

  test("a txid that looks like a byte-order mark is binary", async () => {
    const message = Buffer.from(`fffe${TELL.slice(4)}`, "hex");
    expect(JSON.parse((await decode(tempFolder({ message })("message"))).stdout).txid).toBe(0xfeff);
  });

  test("an argument, with IR in place of sources", async () => {
    const ir = tempFolder()("ir.json");
    await runCli("compile", "--json", ir, "--files", here("fidl/test.trace.fidl"));
    expect(JSON.parse((await runCli("decode", ir, PAIRS.join(" "))).stdout)).toEqual(TELL_JSON);
  });

  test("standard input", async () => {
    const { child, exited } = startCli(["decode", FIDL]);
    child.stdin.end(Buffer.from(TELL, "hex"));
    expect(JSON.parse((await exited).stdout)).toEqual(TELL_JSON);
  });

  test.each([
    [["00 01\n02 zz"], 1, 'argument:2:4: "z" is not a hex digit'],
    [["00 012"], 1, "argument:1:4: a byte takes two hex digits"],
    [["missing.bin"], 1, "missing.bin: cannot read"],
    [["0000"], 1, "shorter than a header"],
    [[TELL, "--type", "Setings"], 1, 'no type "Setings"; the libraries have'],
    [[TELL, "--reply"], 1, "has no reply"],
    [[TELL, "--bare"], 2, "--bare needs --type"],
    [[TELL, "--handles", "gadget"], 2, "--handles takes"],
    [[TELL.replace(ordinal("tell"), "01".repeat(8))], 1, "has the ordinal 0x101010101010101"],
    [[hex(persist(Settings, {}))], 1, "looks like a persisted value"],
  ])("%j is refused", async (args, code, message) => {
    expect(await decode(...args)).toMatchObject({ code, stdout: "", stderr: expect.stringContaining(message) });
  });
});

describe("messages", () => {
  test("a reply is told from a request by its body, or else by a flag", async () => {
    const value = { kind: "response", value: { total: "18446744073709551615" } };
    const reply = await encoded(value, "--method", "Count", "--reply", "--txid", "7");
    expect(reply.slice(0, 16)).toBe("0700000002008001");
    expect(JSON.parse((await decode(reply)).stdout)).toMatchObject({ kind: "reply", txid: 7, value });

    const either = await encoded({ text: "" }, "--method", "Vault.Say");
    expect(await decode(either)).toMatchObject({ code: 0, stderr: expect.stringContaining("pass --reply") });
    expect(await decode(either, "--reply")).toMatchObject({ stdout: expect.stringContaining('"reply"'), stderr: "" });
  });

  test.each([
    [{ kind: "epitaph", txid: 0, value: { status: -25 } }, `0000000002000001${"ff".repeat(8)}e7ffffff00000000`],
    [{ method: "test.trace/Vault.Ping", kind: "request", txid: 0, value: null }, `0000000002000001${ordinal("ping")}`],
    [
      { ...TELL_JSON, method: "test.trace/Vault.OnNews", kind: "event" },
      TELL.replace(ordinal("tell"), ordinal("onNews")),
    ],
    [
      { kind: "cancel", txid: 0, value: { txid: 7, reason: 2, awaitHandler: false } },
      "000000000200000101000000ffffffff0700000002000000",
    ],
    [{ kind: "cancelled", txid: 7, value: null }, "070000000200000102000000ffffffff"],
    [
      { kind: "failed", txid: 7, value: { reason: 1, status: -1, message: "no", path: null, error: null } },
      `070000000200000103000000ffffffff01000000ffffffff${header(2)}${ZERO.repeat(4)}6e6f000000000000`,
    ],
  ])("%j goes both ways", async (json, bytes) => {
    expect(await encoded(json)).toBe(bytes);
    expect(JSON.parse((await decode(bytes)).stdout)).toEqual(json);
  });

  test("a large message is its frame and then its body", async () => {
    const value = { data: "ab".repeat(70_000), secret: "", label: "end" };
    const large = await encoded(value, "--method", "Jobs.Run");
    const frame = `0100000002004001${hex(new Uint8Array(BigUint64Array.of(Jobs.methods.run.ordinal).buffer))}${ZERO}${u64(70_056)}`;
    expect([large.slice(0, 64), large.length]).toEqual([frame, 64 + 2 * 70_056]);
    const json = { method: "test.trace/Jobs.Run", kind: "request", txid: 1, bodySize: 70_056, value };
    expect(JSON.parse((await decode(large + ZERO, "--handles", "vmo")).stdout)).toEqual(json);
    expect((await encoded(json)) === large).toBe(true);
    expect((await decode(large, "--dump")).stdout).toMatch(
      /strict, large\n.*header.bodySize = 70056\n.*label = "end"/s,
    );

    const alone = await decode(frame, "--request");
    expect([JSON.parse(alone.stdout), alone.stderr]).toEqual([
      { ...json, value: null },
      expect.stringContaining("70056 bytes lies in a VMO"),
    ]);
    for (const bad of [large.slice(0, -16), `${large}01`]) {
      expect(await decode(bad)).toMatchObject({ code: 1, stderr: expect.stringContaining("its frame says 70056") });
    }
    expect((await decode(frame.replace(u64(70_056), u64(8)))).stderr).toContain("belongs in the channel (at byte 24)");
  });

  test("other protocols have no large messages", async () => {
    const { stderr } = await runCli("encode", FIDL, JSON.stringify({ text: "x".repeat(70_000) }), "--method", "Tell");
    expect(stderr).toContain("only an @extended protocol");
    expect((await decode(TELL.replace("02000001", "02004001"))).stderr).toContain("is not of an @extended protocol");
  });

  test("handles are assumed, or checked against those given", async () => {
    const give = await encoded({ event: { handle: 0 } }, "--method", "Give");
    expect(JSON.parse((await decode(give)).stdout).value).toEqual({ event: { handle: 0 } });
    expect((await decode(give, "--handles", "event:0xd003")).code).toBe(0);
    expect((await decode(give, "--handles", "0")).stderr).toContain("the message has only 0 handles");
    expect((await decode(give, "--handles", "2")).stderr).toContain("1 handle left over");
    expect((await decode(give, "--handles", "vmo")).stderr).toContain("expected a handle of type event, got vmo");
    expect((await decode(give, "--handles", "event:0x2")).stderr).toContain("lacks the rights WAIT");
  });

  test("hostile text reaches the terminal spelled out, and is the same in JSON", async () => {
    const bytes = await encoded({ text: HOSTILE }, "--method", "Tell");
    const [json, dump] = [await decode(bytes), await decode(bytes, "--dump")];
    expect(JSON.parse(json.stdout).value.text).toBe(HOSTILE);
    expect(json.stdout + dump.stdout).not.toMatch(/(?!\n)[\p{Cc}\p{Bidi_Control}\u2028]/u);
  });
});

describe("values", () => {
  test("JSON keeps 64-bit integers, floats and bytes exact, persisted or bare", async () => {
    const value = { big: 2n ** 64n - 1n, low: -(2n ** 63n), ratio: 0.1, wide: -0, data: Uint8Array.of(0, 255) };
    const json = { big: "18446744073709551615", low: "-9223372036854775808", ratio: 0.1, wide: "-0", data: "00ff" };
    for (const [bytes, form] of [
      [hex(persist(Settings, value)), "--persisted"],
      [hex(encode(Settings, value).bytes), "--bare"],
    ]) {
      expect(JSON.parse((await decode(bytes, "--type", "Settings")).stdout)).toEqual(json);
      expect(await encoded(json, "--type", "test.trace/Settings", form)).toBe(bytes);
    }
  });

  test.each([
    { ratio: "NaN", wide: "NaN" },
    { ratio: "NaN:0x7f800001", wide: "NaN:0xfff0000000000123" },
    { ratio: "-Infinity", wide: 5e-324 },
  ])("%j survives", async (json) => {
    const bytes = await encoded(json, "--type", "Settings");
    expect(JSON.parse((await decode(bytes, "--type", "Settings")).stdout)).toEqual(json);
  });

  test("encode also takes long numbers, member names and arrays of bytes, from a file to a file", async () => {
    const path = tempFolder({ "in.json": '\ufeff{"mood": "CALM", "big": 18446744073709551615, "data": [1, 2]}' });
    await runCli("encode", FIDL, path("in.json"), "--type", "Settings", "--out", path("out.bin"));
    const expected = persist(Settings, { mood: 1, big: 2n ** 64n - 1n, data: Uint8Array.of(1, 2) });
    expect(hex(readFileSync(path("out.bin")))).toBe(hex(expected));
  });

  test.each([
    ['{"nmes": []}', 'has no member "nmes"; it has mood,'],
    ['{"names": ["a", 1]}', "names[1]: expected a string, got 1"],
    ['{"big": -1}', "big: expected"],
    ['{"big": 1e30}', "big: expected an integer"],
    ['{"mood": "ANGRY"}', "a member of test.trace/Mood (CALM)"],
    ['{"data": "abc"}', "data: expected bytes"],
    ['{"ratio": "NaN:0x00000001"}', "ratio: expected a number"],
    ['{"ratio": NaN}', 'JSON has no NaN, so write it in quotes, as "NaN"'],
    ['{"names": ["nan"], "wide": -inf}', 'as "-Infinity"'],
    ['{"ratio": null}', 'a number, "NaN", "Infinity"'],
    ['{\n"mood": }', "argument:2:9: not valid JSON"],
    ["[".repeat(10_000), "nests more than"],
  ])("encode refuses bad JSON: %#", async (json, message) => {
    const result = await runCli("encode", FIDL, json, "--type", "Settings");
    expect(result).toMatchObject({ code: 1, stdout: "", stderr: expect.stringContaining(message) });
  });

  test.each([
    [["--type", "Settings"]],
    [["--type", "Settings", "--bare"]],
    [["--type", "Settings", "--bare", "--hex"]],
    [["--method", "LogIn"]],
  ])("encode %j replaces its own output, and keeps any other file", async (flags) => {
    const path = tempFolder({ out: "my notes, 24 bytes long\n" });
    for (const mood of [1, 2]) {
      const json = flags[0] === "--type" ? { mood } : { user: `${mood}`, password: "", keys: [], extra: {} };
      const { code, stderr } = await runCli("encode", FIDL, JSON.stringify(json), ...flags, "--out", path("out"));
      expect([code, stderr.includes("out.bak")]).toEqual([0, mood === 1]);
    }
    expect([listing(path()), readFileSync(path("out.bak"), "utf8")]).toEqual([
      ["out", "out.bak"],
      "my notes, 24 bytes long\n",
    ]);
  });

  test("an unknown member is not dropped in silence", async () => {
    const { stdout, stderr } = await decode("0900000000000000 2a00000000000100", "--type", "Choice");
    expect(JSON.parse(stdout)).toEqual({ kind: "$unknown", ordinal: 9 });
    expect(stderr).toContain("lacks members");
  });
});

test("the dump names each field's bytes, and points at the first bad one", async () => {
  const bytes = encode(Settings, { mood: 1, big: 7n, names: ["ok"] }).bytes;
  bytes[bytes.length - 2] = 1;
  const { code, stdout, stderr } = await decode(hex(bytes), "--type", "Settings", "--bare", "--dump");
  expect(code).toBe(1);
  expect(stderr).toContain("names[0]: padding must be zero, not 0x1 (at byte 118)");
  expect(`\n${stdout}`).toBe(`
   0  07 00 00 00 00 00 00 00  Settings (count 7)
   8  ff ff ff ff ff ff ff ff  Settings (presence)
  16  01                       mood = CALM
  17     00 00 00              mood (padding)
  20              00 00        mood (envelope handles 0)
  22                    01 00  mood (envelope flags)
  24  08 00 00 00              big (envelope size 8)
  28              00 00        big (envelope handles 0)
  30                    00 00  big (envelope flags)
  32  00 00 00 00 00 00 00 00  Settings (envelope 3, absent)
  40  00 00 00 00 00 00 00 00  Settings (envelope 4, absent)
  48  00 00 00 00 00 00 00 00  Settings (envelope 5, absent)
  56  00 00 00 00 00 00 00 00  Settings (envelope 6, absent)
  64  28 00 00 00              names (envelope size 40)
  68              00 00        names (envelope handles 0)
  70                    00 00  names (envelope flags)
  72  07 00 00 00 00 00 00 00  big = 7
  80  01 00 00 00 00 00 00 00  names (count 1)
  88  ff ff ff ff ff ff ff ff  names (presence)
  96  02 00 00 00 00 00 00 00  names[0] (count 2)
 104  ff ff ff ff ff ff ff ff  names[0] (presence)
 112  6f 6b                    names[0]
 114        00 00 00 00 01 00  names[0] (padding)
                        ^^ names[0]: padding must be zero, not 0x1
`);
});

test.each([
  ["Access", "01000080", "READ | ADMIN"],
  ["Access", "00000000", "0"],
  ["Features", "0700000000000080", "FAST | HUGE | 0x6"],
])("the dump names the bits of %s %s", async (type, bytes, text) => {
  const flags = ["--type", type, "--bare", "--dump"];
  const { stdout } = await runCli("decode", here("../wire/fidl"), bytes.padEnd(16, "0"), ...flags);
  expect(stdout).toContain(` = ${text}\n`);
});
