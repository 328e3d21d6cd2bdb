import { writeNow } from "../../../thread/index.js";
import type { TraceEvent } from "../event.js";
import { spoolEvent } from "../page/spool.js";
import { nameFilter } from "./filter.js";
import { formatLine } from "./line.js";
import type { Registry } from "./registry.js";

/** Where a trace goes, and what of it. Every thread gets a copy. */
export interface OutputSettings {
  readonly print: boolean;
  readonly color: boolean;
  /** The file descriptor of the spool, if there is to be a page. */
  readonly spool: number | undefined;
  readonly protocols: readonly string[];
  readonly components: readonly string[];
}

export const STDERR = 2;

/** Writes each event before the traced code goes on, so that neither a block nor a kill can hold it back. */
export class Output {
  private readonly settings: OutputSettings;
  private readonly registry: Registry;
  private readonly wantsProtocol: ReturnType<typeof nameFilter>;
  private readonly wantsComponent: ReturnType<typeof nameFilter>;

  constructor(settings: OutputSettings, registry: Registry) {
    this.settings = settings;
    this.registry = registry;
    this.wantsProtocol = nameFilter(settings.protocols);
    this.wantsComponent = nameFilter(settings.components);
  }

  /** Whether an event passes the filters. A message that does not is never decoded. */
  wants({ protocol, from, to }: Pick<TraceEvent, "protocol" | "from" | "to">): boolean {
    return this.wantsProtocol(protocol) && this.wantsComponent(from, to);
  }

  emit(event: TraceEvent): void {
    if (!this.wants(event)) return;
    const { print, color, spool } = this.settings;
    if (print) writeNow(STDERR, formatLine(event, color));
    if (spool !== undefined) spoolEvent(spool, event, (...limits) => this.registry.reserve(...limits));
  }
}
