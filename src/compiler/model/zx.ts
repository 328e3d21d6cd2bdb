// The built-in library zx, and the bridge between its spellings of today and of 2022.

import type { SourceFile } from "../common/source.js";

const ALIASES = {
  int32: "Status",
  int64: "Time InstantMono InstantBoot Ticks InstantMonoTicks InstantBootTicks Duration DurationMono DurationBoot",
  uint32: "Signals",
  uint64: "Koid Off",
};

/** `ZX_OBJ_TYPE_*`, by value. */
const OBJECT_TYPES = `NONE PROCESS THREAD VMO CHANNEL EVENT PORT - - INTERRUPT - PCI_DEVICE LOG - SOCKET RESOURCE
  EVENTPAIR JOB VMAR FIFO GUEST VCPU TIMER IOMMU BTI PROFILE PMT SUSPEND_TOKEN PAGER EXCEPTION CLOCK STREAM MSI IOB
  COUNTER`.split(/\s+/);

/** `ZX_RIGHT_*`, by bit. */
const RIGHTS = `DUPLICATE TRANSFER READ WRITE EXECUTE MAP GET_PROPERTY SET_PROPERTY ENUMERATE DESTROY SET_POLICY
  GET_POLICY SIGNAL SIGNAL_PEER WAIT INSPECT MANAGE_JOB MANAGE_PROCESS MANAGE_THREAD APPLY_PROFILE MANAGE_SOCKET
  OP_CHILDREN RESIZE ATTACH_VMO MANAGE_VMO - - - - - - SAME_RIGHTS`.split(/\s+/);

function members(names: string[], valueAt: (index: number) => number): string {
  return names.flatMap((name, index) => (name === "-" ? [] : [`    ${name} = ${valueAt(index)};`])).join("\n");
}

function aliases([type, names]: [string, string]): string[] {
  return names.split(" ").map((name) => `alias ${name} = ${type};`);
}

/** It has no `@available`, so using it needs no version of the platform `fuchsia`. */
export function builtinZx(): SourceFile {
  const text = `library zx;

${Object.entries(ALIASES).flatMap(aliases).join("\n")}

const CHANNEL_MAX_MSG_BYTES uint64 = 65536;
const CHANNEL_MAX_MSG_HANDLES uint64 = 64;
const IOB_MAX_REGIONS uint64 = 64;
const MAX_CPUS uint64 = 512;
const MAX_NAME_LEN uint64 = 32;

type ObjType = strict enum : uint32 {
${members(OBJECT_TYPES, (value) => value)}
};

type Rights = strict bits : uint32 {
${members(RIGHTS, (bit) => 2 ** bit)}
};

const RIGHTS_BASIC Rights = Rights.DUPLICATE | Rights.TRANSFER | Rights.WAIT | Rights.INSPECT;
const RIGHTS_IO Rights = Rights.READ | Rights.WRITE;
const RIGHTS_POLICY Rights = Rights.GET_POLICY | Rights.SET_POLICY;
const RIGHTS_PROPERTY Rights = Rights.GET_PROPERTY | Rights.SET_PROPERTY;
const DEFAULT_CHANNEL_RIGHTS Rights =
    Rights.TRANSFER | RIGHTS_IO | Rights.SIGNAL | Rights.SIGNAL_PEER | Rights.WAIT | Rights.INSPECT;
const DEFAULT_EVENT_RIGHTS Rights = RIGHTS_BASIC | Rights.SIGNAL;

resource_definition Handle : uint32 {
    properties {
        subtype ObjType;
        rights Rights;
    };
};
`;
  return { name: "<built-in zx>", text };
}

/** The IR's `subtype` of a handle. */
export function objectTypeName(objectType: number): string {
  const name = OBJECT_TYPES[objectType] ?? "-";
  if (name === "NONE" || name === "-") return "handle";
  return name === "LOG" ? "debuglog" : name.replace("_", "").toLowerCase();
}

/** What to use for a name that the other dialect's zx lacks: another of its declarations, or a primitive. */
export type Respelling = { declaration: string } | { primitive: string };

const RENAMED = Object.entries({
  status: "Status",
  time: "Time",
  duration: "Duration",
  ticks: "Ticks",
  koid: "Koid",
  off: "Off",
  signals: "Signals",
  handle: "Handle",
  obj_type: "ObjType",
  rights: "Rights",
});

function primitives(primitive: string, names: string): [string, Respelling][] {
  return names.split(" ").map((name) => [name, { primitive }]);
}

/** For a library of 2022 that meets today's zx. */
export const ZX_FROM_2022: ReadonlyMap<string, Respelling> = new Map([
  ...RENAMED.map(([old, declaration]): [string, Respelling] => [old, { declaration }]),
  ...primitives("uint64", "vaddr paddr gpaddr"),
  ...primitives("uint32", "paddr32 procarg"),
]);

/** For a library of today that meets the zx of 2022. */
export const ZX_TO_2022: ReadonlyMap<string, Respelling> = new Map([
  ...primitives("int64", ALIASES.int64),
  ...RENAMED.map(([declaration, today]): [string, Respelling] => [today, { declaration }]),
]);
