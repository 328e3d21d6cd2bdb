// The messages that belong to no method: the epitaph, and those that cancel and fail the calls of `@extended` protocols.

import { CONTROL_MESSAGES } from "../../../binding/index.js";
import { Status } from "../../../channel/index.js";
import { EPITAPH_ORDINAL, type LayoutShape, type NamedShape, type Shape, shapeOf } from "../../../wire/index.js";

export type ControlKind = "epitaph" | "cancel" | "cancelled" | "failed";

export interface ControlType {
  readonly name: ControlKind;
  readonly ordinal: bigint;
  readonly sender: "client" | "server";
  readonly payload: NamedShape | undefined;
  readonly isExtended: boolean;
}

const STATUS: Shape = {
  kind: "enum",
  name: "zx/Status",
  type: "int32",
  flexible: true,
  names: new Map(Object.entries(Status).map(([name, status]) => [status, name])),
};

const EPITAPH_PAYLOAD: LayoutShape = {
  kind: "struct",
  name: "fidl/Epitaph",
  size: 4,
  resource: false,
  flexible: false,
  sensitive: false,
  members: [{ key: "status", position: 0, shape: STATUS, sensitive: false }],
};

export const CONTROL_TYPES: readonly ControlType[] = [
  { name: "epitaph", ordinal: EPITAPH_ORDINAL, sender: "server", payload: EPITAPH_PAYLOAD, isExtended: false },
  ...CONTROL_MESSAGES.map(({ name, ordinal, sender, payload }) => {
    return {
      name: name.toLowerCase() as ControlKind,
      ordinal,
      sender,
      payload: payload && shapeOf(payload),
      isExtended: true,
    };
  }),
];

export function controlTypeOf(ordinal: bigint | undefined): ControlType | undefined {
  return CONTROL_TYPES.find((type) => type.ordinal === ordinal);
}
