import { Vault } from "../../vault.js";

export default ({ outgoing }) => {
  outgoing.addProtocol(Vault, { say: ({ text }) => ({ text }) });
};
