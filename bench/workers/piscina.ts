export { compute as default } from "./work.js";
