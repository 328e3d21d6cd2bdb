import { now, startTimer } from "../../channel/index.js";

/** Calls `expire` after `limit` ms, which may be Infinity, and gives the function that cancels it. */
export function startTimeLimit(expire: () => void, limit: number, keepAlive: boolean): () => void {
  const deadline = now() + limit;
  // A host's timer holds only 24 days.
  const check = (): void => {
    if (now() >= deadline) expire();
    else cancel = startTimer(check, deadline - now(), keepAlive);
  };
  let cancel = startTimer(check, limit, keepAlive);
  return () => cancel();
}
