import { serve } from "zirconia/worker";
import { Primes } from "./gen/examples.primes.js";

serve(Primes, {
  count({ start, end }) {
    if (start > end) throw new RangeError(`the range from ${start} to ${end} runs backwards`);
    return { count: countPrimes(start, end) };
  },
});

function countPrimes(start: number, end: number): number {
  let count = 0;
  for (let candidate = Math.max(2, start); candidate < end; candidate++) {
    let divisor = 2;
    while (divisor * divisor <= candidate && candidate % divisor !== 0) divisor++;
    if (divisor * divisor > candidate) count++;
  }
  return count;
}
