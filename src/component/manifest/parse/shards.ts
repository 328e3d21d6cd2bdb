// Built-in replacements for the SDK shards that nearly every manifest includes.
import { BUILT_IN_PREFIX } from "../model/places.js";

const OFFER_DIAGNOSTICS = '{ offer: [{ dictionary: "diagnostics", from: "parent", to: "all" }] }';
const LEGACY_SYSLOG = '{ sandbox: { services: ["fuchsia.logger.LogSink"] } }';

const SHARDS = new Map([
  ["syslog/client.shard.cml", '{ include: ["syslog/use.shard.cml", "syslog/offer.shard.cml"] }'],
  ["syslog/use.shard.cml", '{ use: [{ protocol: "fuchsia.logger.LogSink", from: "parent/diagnostics" }] }'],
  ["syslog/offer.shard.cml", OFFER_DIAGNOSTICS],
  // Console output always goes to the log here, so there is nothing to switch on.
  ["syslog/elf_stdio.shard.cml", '{ include: ["syslog/client.shard.cml"], program: { runner: "elf" } }'],
  ["inspect/client.shard.cml", '{ include: ["inspect/use.shard.cml", "inspect/offer.shard.cml"] }'],
  // Transitional, because a realm from 2022 has never heard of this protocol.
  [
    "inspect/use.shard.cml",
    '{ use: [{ protocol: "fuchsia.inspect.InspectSink", from: "parent/diagnostics", availability: "transitional" }] }',
  ],
  ["inspect/offer.shard.cml", OFFER_DIAGNOSTICS],
  ["syslog/client.shard.cmx", LEGACY_SYSLOG],
  ["diagnostics/syslog/client.shard.cmx", LEGACY_SYSLOG],
]);

/** The built-in shard that replaces an include, if there is one. */
export function builtInShard(include: string): { file: string; text: string } | undefined {
  const name = include.replace(/^(\/\/)?sdk\/lib\//, "");
  const text = SHARDS.get(name);
  return text === undefined ? undefined : { file: BUILT_IN_PREFIX + name, text };
}
