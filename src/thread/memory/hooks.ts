/** Makes sure that the supervisor runs, or soon will. A thread sets this when it begins to share memory. */
export let requireSupervisor: (() => void) | undefined;

export function setSupervisorStarter(start: () => void): void {
  requireSupervisor = start;
}
