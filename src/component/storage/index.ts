export { Storage, type StorageId } from "./storage.js";
