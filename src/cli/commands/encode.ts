import { Command, InvalidArgumentError, Option } from "commander";
import { addSourceOptions } from "../libraries/options.js";
import type { EncodeOptions } from "../messages/encode.js";

const NOTES = `
The JSON is the last argument: a file, the text itself, or - for standard input,
which is also read if it is left out. Without --method or --type it is a whole
message, as "zirconia decode" prints it. JSON has no NaN or Infinity, so write
those in quotes.

Examples:
  zirconia encode fidl '{"value": "hello"}' --method Echo.EchoString
  zirconia encode fidl settings.json --type my.lib/Settings --out settings.bin
  zirconia decode fidl message.bin | zirconia encode fidl`;

/** `zirconia encode`: JSON to FIDL bytes. */
export function encodeCommand(): Command {
  const command = new Command("encode")
    .description("turn JSON into the bytes of a FIDL message or value")
    .usage("[options] <fidl...> [json]")
    .argument("<fidl...>", ".fidl files, JSON IR files, or folders of them; then the JSON")
    .addOption(new Option("--method <name>", "the JSON is a payload of this method or event").conflicts("type"))
    .addOption(new Option("--request", "of its request (the default)").conflicts("reply"))
    .option("--reply", "of its reply")
    .option("--txid <number>", "the transaction id (default: 1 for a two-way method, else 0)", parseTxid)
    .option("--type <name>", "the JSON is a value of this type")
    .addOption(new Option("--persisted", "put the 8-byte header before the value (the default)").conflicts("bare"))
    .option("--bare", "put no header before it")
    .option("-o, --out <file>", "write to a file")
    .addOption(new Option("--hex", "write hex (the default on standard output)").conflicts("binary"))
    .option("--binary", "write binary (the default in a file)");
  return addSourceOptions(command)
    .addHelpText("after", NOTES)
    .action(async (args: string[], options: EncodeOptions) => {
      await (await import("../messages/encode.js")).encodeInput(args, options);
    });
}

function parseTxid(text: string): number {
  if (/^(\d+|0x[\da-f]+)$/i.test(text) && Number(text) < 2 ** 32) return Number(text);
  throw new InvalidArgumentError("A txid is an integer from 0 to 2^32-1.");
}
