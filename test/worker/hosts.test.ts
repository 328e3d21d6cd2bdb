import { describe } from "vitest";
import { testHost } from "./host-suite.js";

// hosts.slow.test.ts has the other two, which differ from these only in the link's transport.
describe.each(["thread", "fork"] as const)("%s", testHost);
