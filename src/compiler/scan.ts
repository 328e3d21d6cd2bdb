import { type Place, placeOf, type SourceFile, type Span } from "./common/source.js";
import { Abort, Reporter } from "./diagnostics/reporter.js";
import { parseFile } from "./syntax/parse-file.js";

/** A library's name, and where a file writes it. */
export interface LibraryMention extends Place {
  name: string;
}

/** What {@link scanLibrary} gives. */
export interface LibraryScan {
  /** `undefined` where the file does not begin with a readable `library` line; compiling it says why. */
  library: LibraryMention | undefined;
  usings: LibraryMention[];
}

/** Reads which library a file belongs to and which it imports, in either dialect, and looks no further. */
export function scanLibrary(file: SourceFile): LibraryScan {
  const mention = ({ name, span }: { name: string; span: Span }): LibraryMention => ({ name, ...placeOf(span) });
  try {
    // The 2022 dialect's headers are today's, with laxer strings.
    const header = parseFile(file, { dialect: "2022", overlays: false, reporter: new Reporter(), statements: 0 }, true);
    return { library: header && mention(header.library), usings: header?.usings.map(mention) ?? [] };
  } catch (error) {
    if (!(error instanceof Abort)) throw error;
    return { library: undefined, usings: [] };
  }
}
