// Floats in JSON. What JSON has no number for is a string: "Infinity", "-Infinity", "-0", "NaN", or "NaN:0x…" with the
// bits of any NaN but the usual one.

export type FloatType = "float32" | "float64";

const USUAL_NAN = { float32: 0x7fc0_0000n, float64: 0x7ff8_0000_0000_0000n } as const;

export function floatToJson(type: FloatType, view: DataView, at: number): number | string {
  const value = type === "float32" ? view.getFloat32(at, true) : view.getFloat64(at, true);
  if (Number.isNaN(value)) {
    const bits = type === "float32" ? BigInt(view.getUint32(at, true)) : view.getBigUint64(at, true);
    return bits === USUAL_NAN[type] ? "NaN" : `NaN:0x${bits.toString(16)}`;
  }
  if (Object.is(value, -0)) return "-0";
  if (!Number.isFinite(value)) return String(value);
  return type === "float32" ? shortestFloat32(value) : value;
}

/** 0.1 rather than 0.10000000149011612. */
function shortestFloat32(value: number): number {
  for (let digits = 1; digits <= 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

/** Writes a float that is given as one of the strings. False if `text` is none of them. */
export function writeFloatText(type: FloatType, view: DataView, at: number, text: string): boolean {
  if (/^(-?Infinity|-0)$/.test(text)) {
    view[type === "float32" ? "setFloat32" : "setFloat64"](at, Number(text), true);
    return true;
  }
  const match = (type === "float32" ? /^NaN(?::(0x[\da-f]{8}))?$/ : /^NaN(?::(0x[\da-f]{16}))?$/).exec(text);
  if (match === null) return false;
  const bits = BigInt(match[1] ?? USUAL_NAN[type]);
  if (type === "float32") view.setUint32(at, Number(bits), true);
  else view.setBigUint64(at, bits, true);
  return Number.isNaN(view[type === "float32" ? "getFloat32" : "getFloat64"](at, true));
}
