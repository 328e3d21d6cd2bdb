import { tempFolder } from "../../files/temp-folder.js";

const asFile = (content) =>
  typeof content === "string" || Buffer.isBuffer(content) ? content : JSON.stringify(content);

/** Writes files into a folder that lasts for one test. Objects are written as JSON. */
export function folderWith(files) {
  return tempFolder(Object.fromEntries(Object.entries(files).map(([path, content]) => [path, asFile(content)])))();
}
