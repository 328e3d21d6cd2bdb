// Where `using` is not built in, as in older browsers, our classes and the code that compilers write for it must still
// agree on symbols. These are the ones that esbuild, Babel and Oxc fall back on; TypeScript's output needs them defined.
(Symbol as { dispose?: symbol }).dispose ??= Symbol.for("Symbol.dispose");
(Symbol as { asyncDispose?: symbol }).asyncDispose ??= Symbol.for("Symbol.asyncDispose");
