// A floor: what awaiting costs, with the harness's own loop and check.
import { type Contestant, identity } from "./contestant.js";

export const contestant: Contestant<null> = { connect: () => null, echo: async (_, text) => text, textOf: identity };
