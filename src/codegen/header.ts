/** Whether one of the comments that open `text` matches `header`. A file that quotes it further down is hand-written. */
export function hasHeader(text: string, header: RegExp): boolean {
  for (const [, comment = ""] of text.matchAll(/\s*(\/\/.*|\/\*[\s\S]*?\*\/)/gy)) {
    if (header.test(comment)) return true;
  }
  return false;
}
