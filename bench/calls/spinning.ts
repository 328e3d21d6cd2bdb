import { pingPong } from "./ping-pong.js";

export const contestant = pingPong(false);
