import { bindClient, type ClientEnd } from "zirconia";
import { Echo } from "../gen/bench.js";

export async function echo(end: ClientEnd<Echo>, value: string): Promise<string> {
  return (await bindClient(Echo, end).echo({ value })).value;
}
