import { createBirpc } from "birpc";
import { portToParent } from "./ports.js";
import { functions } from "./work.js";

createBirpc(functions, portToParent());
