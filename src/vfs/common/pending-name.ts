// `writeFile` fills a file under a name of this form and then renames it. Any fuchsia.io server can do that. Ours also
// knows the form, and keeps such a file out of the directory until the rename, so a writer that dies leaves nothing.

export function newPendingName(): string {
  // Not Math.random, which a program may have replaced or seeded.
  const digits = Buffer.from(crypto.getRandomValues(new Uint8Array(12))).toString("hex");
  return `.zirconia-pending-${digits}`;
}

export function isPendingName(name: string): boolean {
  return /^\.zirconia-pending-[0-9a-f]{24}$/.test(name);
}
