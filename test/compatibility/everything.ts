import type { Everything } from "./v1/gen/compat.main.js";

/** The value in v1/everything.bin. */
export const EVERYTHING: Everything = {
  primitives: {
    flag: true,
    i8: -8,
    i16: -16,
    i32: -32,
    i64: -(2n ** 63n),
    u8: 8,
    u16: 16,
    u32: 2 ** 32 - 1,
    u64: 2n ** 64n - 1n,
    f32: 0.5,
    f64: Math.PI,
  },
  empty: {},
  text: "grüße 🌍",
  noText: null,
  data: Uint8Array.of(1, 2, 3, 4, 5),
  digest: Uint8Array.of(7, 8, 9),
  grid: [
    [1, -2],
    [3, -4],
  ],
  names: ["one", null, ""],
  noNumbers: null,
  chain: { label: "outer", next: { label: "inner", next: null } },
  settings: { volume: 11, name: "loud", origin: { x: 1, y: -1 }, toString: "own", password: "swordfish" },
  noSettings: {},
  shape: { kind: "corner", value: { x: 3, y: 4 } },
  noShape: null,
  secret: { kind: "pin", value: 1234 },
  season: 2,
  level: 7n,
  access: 0x8000_0001,
  features: 0x8000_0000_0000_0003n,
};
