// A class is one type, whether it was imported or required.
import type { Channel } from "zirconia";
import { channel } from "./usage.js";

export const imported: Channel = channel;
