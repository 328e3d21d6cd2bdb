import { startTimer } from "../channel/index.js";

/** Keeps the process alive until the function that it gives is called. */
export function holdProcess(): () => void {
  let stopTimer: () => void;
  const renew = (): void => {
    stopTimer = startTimer(renew, Infinity);
  };
  renew();
  return () => stopTimer();
}
