import { type Endpoint, wrap } from "comlink";

export function echo(port: Endpoint, value: string): Promise<string> {
  return wrap<{ echo(value: string): string }>(port).echo(value);
}
