import type { HostCapability, Platform } from "../routing/index.js";

export const LOG_SINK = "fuchsia.logger.LogSink";
export const REALM = "fuchsia.component.Realm";
export const BINDER = "fuchsia.component.Binder";
export const CAPABILITIES = "fuchsia.component.runtime.Capabilities";

const DIAGNOSTICS: HostCapability[] = [
  { kind: "protocol", name: LOG_SINK },
  { kind: "protocol", name: "fuchsia.inspect.InspectSink" },
];

/** What can be routed from outside the components. Routing adds storage, which the host has under any name. */
export const PLATFORM: Platform = {
  offered: [...DIAGNOSTICS, { kind: "dictionary", name: "diagnostics", entries: DIAGNOSTICS }],
  framework: [
    { kind: "protocol", name: REALM },
    { kind: "protocol", name: BINDER },
    { kind: "protocol", name: CAPABILITIES },
    { kind: "directory", name: "pkg", rights: ["rx*"] },
  ],
};
