import { type ClientEnd, createEndpoints } from "../../binding/index.js";
import { DIRECTORY_FLAGS, Directory, type OpenRequest } from "../../svc/index.js";

/** A client end for the directory that `open` serves. */
export function openDirectory(open: (request: OpenRequest) => void): ClientEnd<Directory> {
  const { clientEnd, serverEnd } = createEndpoints(Directory);
  try {
    open({ path: ".", flags: DIRECTORY_FLAGS, channel: serverEnd.channel });
  } catch (error) {
    clientEnd.close();
    serverEnd.close();
    throw error;
  }
  return clientEnd;
}
