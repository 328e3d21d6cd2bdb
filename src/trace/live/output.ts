import { writeNow } from "../../thread/index.js";
import type { TraceEvent } from "../message/event.js";
import { spoolEvent } from "../page/spool.js";
import type { Board } from "./board.js";
import { nameFilter } from "./filter.js";
import { formatLine } from "./line.js";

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

/** Puts each event out before the traced code goes on, so that neither a block nor a kill can hold it back. */
export class Output {
  private readonly settings: OutputSettings;
  private readonly board: Board;
  private readonly wantsProtocol: ReturnType<typeof nameFilter>;
  private readonly wantsComponent: ReturnType<typeof nameFilter>;

  constructor(settings: OutputSettings, board: Board) {
    this.settings = settings;
    this.board = board;
    this.wantsProtocol = nameFilter(settings.protocols);
    this.wantsComponent = nameFilter(settings.components);
  }

  /** Asked before a message is decoded. */
  wants({ protocol, from, to }: Pick<TraceEvent, "protocol" | "from" | "to">): boolean {
    return this.wantsProtocol(protocol) && this.wantsComponent(from, to);
  }

  emit(event: TraceEvent): void {
    if (!this.wants(event)) return;
    const { print, color, spool } = this.settings;
    if (print) writeNow(STDERR, formatLine(event, color));
    if (spool !== undefined) spoolEvent(spool, event, (...limits) => this.board.reserve(...limits));
  }
}
