import { writeIr } from "../../src/ir/index.js";
import { compileText } from "../codegen/workspace.js";

const SOURCE = `
/// Has one of everything.
library sample;
using zx;

const LIMIT uint8 = 200;
const RATIO float64 = 1.5;
alias Name = string:LIMIT;
type Flags = bits : uint8 { A = 1; B = 2; };
type Big = flexible enum : uint64 { ONE = 1; TWO = 2; };
type Inner = struct { byte uint8; };
type Outer = resource struct {
    inner Inner;
    names vector<Name>:optional;
    pair array<Big, 2>;
    next box<Outer>;
    event zx.Handle:EVENT;
    client client_end:Port;
    server server_end:Port;
};
type Record = table { 1: name Name; 3: flags Flags; };
type Choice = flexible union { 1: inner Inner; };
open protocol Port {
    flexible Ask(Inner) -> () error uint32;
    strict Tell(Record);
    flexible -> OnChoice(Choice);
};
service Ports { port client_end:Port; };
`;

export const sampleIr = () => compileText(SOURCE);

/** The text of the sample's IR after `change`. */
export function changed(change) {
  const ir = structuredClone(sampleIr());
  const named = (name: string) =>
    Object.values(ir)
      .flat()
      .find((each) => each?.name === `sample/${name}`);
  change(named, ir);
  return writeIr(ir);
}
