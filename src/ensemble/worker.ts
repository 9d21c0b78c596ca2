import workerpool from "workerpool";
import type { Scenario } from "../scenario/format.js";
import { runBatch } from "./batch.js";
import type { Member } from "./member.js";

workerpool.worker({
  // The workers take all the cores between them, so a member has one thread.
  runBatch: (base: Scenario, members: Member[], timeout?: number) =>
    runBatch({ ...base, threads: 1 }, members, workerpool.workerEmit, { timeout }),
});
