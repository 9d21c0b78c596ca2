// One owner for each file. The lock is a hidden file beside it that names the owner's process, so
// a dead process holds nothing. An owner on another machine is alive while it touches its lock.
import * as fs from "node:fs";
import { hostname } from "node:os";
import * as v from "valibot";
import { once } from "../core/once.js";
import { fileError, hiddenBeside, isStream, temporaryOf, withFile } from "./files.js";

const TOUCH_MS = 2000;
/** How long an untouched lock counts: one from another machine, and one that is still blank. */
const FOREIGN_MS = 20_000;
const BLANK_MS = 1000;

const ownerSchema = v.pipe(
  v.string(),
  v.parseJson(),
  v.object({
    pid: v.pipe(v.number(), v.integer(), v.minValue(1)),
    host: v.string(),
    /** Process numbers mean the same within one boot of one machine or container. */
    space: v.string(),
    started: v.optional(v.string()),
  }),
);
type Owner = v.InferOutput<typeof ownerSchema>;

function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

const textOf = (path: string): string | undefined => attempt(() => fs.readFileSync(path, "utf8"));

/** The state and the starting time of a process, where the system tells them. */
function statusOf(pid: number): { state?: string; started?: string } {
  const fields = textOf(`/proc/${pid}/stat`)?.split(") ").at(-1)?.split(" ");
  return { state: fields?.[0], started: fields?.[19] };
}

const self = once((): Owner => {
  const boot = textOf("/proc/sys/kernel/random/boot_id")?.trim();
  const space = [hostname(), boot, attempt(() => fs.readlinkSync("/proc/self/ns/pid"))].join(" ");
  return { pid: process.pid, host: hostname(), space, started: statusOf(process.pid).started };
});

function isRunning({ pid, started }: Owner): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EPERM") return false;
  }
  const now = statusOf(pid);
  return pid !== process.pid && now.state !== "Z" && (now.started ?? started) === started;
}

/** Who holds a lock with this text, in words, or nothing if it is dead. */
function holderOf(lock: string, text: string): string | undefined {
  const age = Date.now() - (attempt(() => fs.statSync(lock).mtimeMs) ?? 0);
  const parsed = v.safeParse(ownerSchema, text);
  if (!parsed.success) return age < BLANK_MS ? "another phaseflow has just begun on it" : undefined;
  const owner = parsed.output;
  const words = `another phaseflow is using it (process ${owner.pid}`;
  if (owner.space === self().space) return isRunning(owner) ? `${words})` : undefined;
  const wait = `whose lock lapses ${FOREIGN_MS / 1000} s after its end`;
  return age < FOREIGN_MS ? `${words} on ${owner.host}, ${wait})` : undefined;
}

function create(lock: string): boolean {
  let file: number;
  try {
    file = fs.openSync(lock, "wx");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EEXIST") return false;
    throw error;
  }
  try {
    fs.writeFileSync(file, JSON.stringify(self()));
    return true;
  } catch (error) {
    fs.rmSync(lock);
    throw error;
  } finally {
    fs.closeSync(file);
  }
}

/** Takes a lock, or tells who holds it. The right to replace a dead one is itself a lock. */
function take(lock: string): string | undefined {
  for (let tries = 0; tries < 8; tries++) {
    if (create(lock)) return undefined;
    const text = textOf(lock);
    if (text === undefined) continue;
    const next = `${lock}+`;
    const holder = holderOf(lock, text) ?? take(next);
    if (holder) return holder;
    if (textOf(lock) === text) return void fs.renameSync(next, lock);
    fs.rmSync(next);
  }
  return `its lock, ${lock}, cannot be read`;
}

/** The files that one command owns. */
export class Locks {
  private readonly held = new Set<string>();
  private readonly timer = setInterval(() => {
    for (const lock of this.held) attempt(() => fs.utimesSync(lock, new Date(), new Date()));
  }, TOUCH_MS).unref();

  /** Becomes the owner of a file, or tells who is. */
  tryToOwn(path: string): string | undefined {
    return withFile("write", path, () => {
      const lock = hiddenBeside(path, "lock");
      if (isStream(path) || this.held.has(lock)) return undefined;
      try {
        const holder = take(lock);
        if (holder) return holder;
      } catch (error) {
        // A file may be writable in a folder that is not.
        const { code } = error as NodeJS.ErrnoException;
        if (code === "EACCES" && fs.existsSync(path)) return undefined;
        throw error;
      }
      this.held.add(lock);
      fs.rmSync(temporaryOf(path), { force: true });
      return undefined;
    });
  }

  own(path: string): void {
    const holder = this.tryToOwn(path);
    if (holder)
      throw fileError("write", path, `${holder}. Wait for it, stop it, or choose another name`);
  }

  release(path: string): void {
    this.drop(hiddenBeside(path, "lock"));
  }

  releaseAll(): void {
    clearInterval(this.timer);
    for (const lock of this.held) this.drop(lock);
  }

  private drop(lock: string): void {
    if (this.held.delete(lock) && textOf(lock) === JSON.stringify(self()))
      attempt(() => fs.rmSync(lock));
  }
}

export async function withLocks(work: (locks: Locks) => Promise<void>): Promise<void> {
  const locks = new Locks();
  try {
    await work(locks);
  } finally {
    locks.releaseAll();
  }
}
