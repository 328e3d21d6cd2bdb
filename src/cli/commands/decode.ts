import { Command, Option } from "commander";
import { addSourceOptions } from "../libraries/options.js";
import type { DecodeOptions } from "../messages/decode.js";

const NOTES = `
The message is the last argument: a file of binary or hex, the hex itself, or
- for standard input, which is also read if it is left out. The output of xxd,
hexdump and od counts as hex. A message with a header is found by its ordinal.
A large message is its 32 bytes, and then those of its VMO. A persisted value
or a bare body needs --type.
If it is malformed, an annotated dump points at the first bad byte.

Examples:
  zirconia decode fidl message.bin
  zirconia decode fidl "01 00 00 00 02 00 00 01 ..." --reply --dump
  zirconia decode my.lib.fidl.json settings.bin --type my.lib/Settings`;

/** `zirconia decode`: FIDL bytes to JSON. */
export function decodeCommand(): Command {
  const command = new Command("decode")
    .description("print a FIDL message or value as JSON, or as an annotated dump")
    .usage("[options] <fidl...> [message]")
    .argument("<fidl...>", ".fidl files, JSON IR files, or folders of them; then the message")
    .option("--dump", "print the bytes with the field that each belongs to")
    .addOption(new Option("--request", "take a two-way method's message for its request").conflicts(["reply", "type"]))
    .addOption(new Option("--reply", "take it for the reply").conflicts("type"))
    .option("--type <name>", "decode a value of this type, such as my.lib/Settings")
    .addOption(new Option("--persisted", "the value has the 8-byte header (default: detected)").conflicts("bare"))
    .option("--bare", "the value has no header")
    .option("--handles <list>", "check against the handles that came: a count, or a list such as channel,event")
    .addOption(new Option("--hex", "the input is hex (default: detected)").conflicts("binary"))
    .option("--binary", "the input is binary");
  return addSourceOptions(command)
    .addHelpText("after", NOTES)
    .action(async (args: string[], options: DecodeOptions) => {
      await (await import("../messages/decode.js")).decodeInput(args, options);
    });
}
