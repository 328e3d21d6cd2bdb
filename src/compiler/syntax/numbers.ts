// Numeric literals follow C: decimal, 0x hexadecimal, 0b binary, and octal after a leading zero.

const INTEGER = /^(-?)(0[xX][0-9a-fA-F]+|0[bB][01]+|0[0-7]*|[1-9]\d*)$/;
const DECIMAL = /^-?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE]-?\d+)?$/;
// Far more than 64 bits need in any base, and short enough to convert at once.
const MAX_INTEGER_LENGTH = 1024;

export function parseInteger(text: string): bigint | undefined {
  const [, sign, digits] = (text.length <= MAX_INTEGER_LENGTH && INTEGER.exec(text)) || [];
  if (digits === undefined) return undefined;
  const magnitude = BigInt(/^0\d/.test(digits) ? `0o${digits}` : digits);
  return sign ? -magnitude : magnitude;
}

export function parseFloatingPoint(text: string): number | undefined {
  if (DECIMAL.test(text)) return Number(text);
  const integer = parseInteger(text);
  return integer === undefined ? undefined : Number(integer);
}
