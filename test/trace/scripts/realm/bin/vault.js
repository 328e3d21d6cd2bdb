import { Vault } from "../../../gen/test.trace.js";

export default ({ outgoing }) => {
  outgoing.addProtocol(Vault, { say: ({ text }) => ({ text }) });
};
