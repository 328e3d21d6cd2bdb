import { ZxError } from "../../channel/index.js";

const at = (path: string): string => (path === "" ? "" : `${path}: `);

/** A value does not fit its FIDL type. */
export class EncodeError extends ZxError {
  override name = "EncodeError";
  /** The offending field, such as `items[3].name`; empty when the value as a whole is wrong. */
  readonly path: string;
  /** What is wrong, without the place. */
  readonly detail: string;

  /** `type` is the full name of what was being encoded. */
  constructor(status: number, type: string, path: string, detail: string, options?: ErrorOptions) {
    super(status, `cannot encode ${type}: ${at(path)}${detail}`, options);
    this.path = path;
    this.detail = detail;
  }
}

/** Bytes and handles are not a valid encoding of a FIDL type. */
export class DecodeError extends ZxError {
  override name = "DecodeError";
  /** The offending field, such as `items[3].name`; empty when the message as a whole is wrong. */
  readonly path: string;
  /** What is wrong, without the place. */
  readonly detail: string;
  /** The first bad byte, counted from the start of the input, header included. */
  readonly offset: number;

  /** `type` is the full name of what was being decoded. */
  constructor(status: number, type: string, path: string, detail: string, offset: number) {
    super(status, `cannot decode ${type}: ${at(path)}${detail} (at byte ${offset})`);
    this.path = path;
    this.detail = detail;
    this.offset = offset;
  }
}
