import { expose } from "comlink";
import { comlinkEndpoint, portToParent } from "./ports.js";
import { functions } from "./work.js";

expose(functions, comlinkEndpoint(portToParent()));
