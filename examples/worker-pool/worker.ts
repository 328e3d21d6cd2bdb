// One member of the pool. Its thread ends when the pool closes the connection.
import { Binding, type ServerEnd } from "zirconia";
import { Primes } from "./gen/examples.primes.js";

export default function serve([serverEnd]: [ServerEnd<Primes>]): void {
  new Binding(Primes, { count: ({ start, end }) => ({ count: countPrimes(start, end) }) }).bind(serverEnd);
}

function countPrimes(start: number, end: number): number {
  let count = 0;
  for (let candidate = Math.max(2, start); candidate < end; candidate++) {
    let divisor = 2;
    while (divisor * divisor <= candidate && candidate % divisor !== 0) divisor++;
    if (divisor * divisor > candidate) count++;
  }
  return count;
}
