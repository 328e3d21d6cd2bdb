import { spawn } from "zirconia/thread";

/** Returns at once. An exit listener then gives this thread its child's code, if the child's end was heard of. */
export default function startChild(_handles: [], child: string) {
  spawn(child).exited.then(({ code }) =>
    process.on("exit", () => {
      process.exitCode = code;
    }),
  );
}
