import workerpool from "workerpool";
import { runBatch } from "./batch.js";

workerpool.worker({ runBatch });
