import { runAsWorker } from "synckit";

runAsWorker((value: string) => value);
