import type { HostCapability, Platform } from "../routing/index.js";

export const LOG_SINK = "fuchsia.logger.LogSink";
export const REALM = "fuchsia.component.Realm";
export const BINDER = "fuchsia.component.Binder";

const DIAGNOSTICS: HostCapability[] = [
  { kind: "protocol", name: LOG_SINK },
  { kind: "protocol", name: "fuchsia.inspect.InspectSink" },
];

/** What can be routed from outside the components. Only Realm and Binder can also be opened. */
export const PLATFORM: Platform = {
  offered: [...DIAGNOSTICS, { kind: "dictionary", name: "diagnostics", entries: DIAGNOSTICS }],
  framework: [
    { kind: "protocol", name: REALM },
    { kind: "protocol", name: BINDER },
    { kind: "directory", name: "pkg", rights: ["rx*"] },
  ],
};
