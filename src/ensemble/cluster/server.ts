import { setTimeout as sleep } from "node:timers/promises";
import type { Redis } from "ioredis";
import { invalid, PhaseflowError } from "../../core/errors.js";

export type Log = (line: string) => void;

/** How long the server may take to answer: before that is told, at the start, and at the end. */
const [PATIENCE_MS, CONNECT_MS, FAREWELL_MS] = [5000, 10_000, 1000];

/** A Redis server. Messages about it name its host and port, and never its password. */
export class Server {
  private readonly url: URL;
  private readonly told = new Set<string>();
  private connection: Redis | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    url: string,
    private readonly log: Log,
    private readonly signal: AbortSignal,
  ) {
    if (!URL.canParse(url) || !/^rediss?:\/\/./.test(url))
      throw invalid("--redis", "give a URL such as redis://host:6379.");
    this.url = new URL(url);
    const password = process.env.PHASEFLOW_REDIS_PASSWORD;
    if (password && !this.url.password) this.url.password = encodeURIComponent(password);
  }

  private error(cause: unknown): PhaseflowError {
    const secrets = [
      this.url.password,
      new URLSearchParams(`p=${this.url.password}`).get("p"),
      this.url.searchParams.get("password"),
    ];
    const text =
      cause instanceof Error
        ? cause.message || String((cause as { code?: string }).code)
        : String(cause);
    const message = secrets.reduce<string>(
      (clean, secret) => (secret ? clean.replaceAll(secret, "***") : clean),
      text,
    );
    return new PhaseflowError("IO_ERROR", `Redis at ${this.url.host}: ${message}`);
  }

  /** Logs each kind of trouble once, until the server is back. */
  readonly report = (cause: unknown): void => {
    const { message } = this.error(cause);
    if (!this.told.has(message) && !this.signal.aborted) this.log(`${message} (trying again)`);
    this.told.add(message);
  };

  /** Waits for an answer, but not past an abort. */
  ask<Answer>(call: Promise<Answer>): Promise<Answer> {
    const { signal } = this;
    return new Promise((resolve, reject) => {
      const stop = (): void => reject(signal.reason);
      if (signal.aborted) stop();
      signal.addEventListener("abort", stop);
      void call
        .then(resolve, (error: unknown) => reject(this.error(error)))
        .finally(() => signal.removeEventListener("abort", stop));
    });
  }

  /** Repeats an exchange until the end, and tells when the server leaves it unanswered. */
  repeat(milliseconds: number, exchange: () => Promise<void>): void {
    let waited: number | undefined;
    const answered = (): void => {
      if (this.told.size > 0) this.log(`Redis at ${this.url.host} answers again.`);
      this.told.clear();
    };
    this.timer = setInterval(() => {
      if (waited !== undefined) {
        if ((waited += milliseconds) >= PATIENCE_MS)
          this.report(`it has not answered for ${PATIENCE_MS / 1000} s`);
        return;
      }
      waited = 0;
      void exchange()
        .then(answered, this.report)
        .finally(() => (waited = undefined));
    }, milliseconds);
  }

  /** Fails at once if the server cannot be had; after that it reconnects by itself. */
  async connect(): Promise<{ bullmq: typeof import("bullmq"); connection: Redis }> {
    const [bullmq, ioredis] = await Promise.all([import("bullmq"), import("ioredis")]).catch(() => {
      throw new PhaseflowError(
        "UNSUPPORTED_RUNTIME",
        "--redis needs two more packages: npm install bullmq ioredis",
      );
    });
    let cause: unknown;
    const greet = async (): Promise<Redis> => {
      const options = { lazyConnect: true, maxRetriesPerRequest: null, disconnectTimeout: 200 };
      const connection = (this.connection = new ioredis.Redis(this.url.href, options));
      connection.on("error", (error) => (cause ??= error));
      await connection.connect();
      await connection.ping();
      return connection;
    };
    const giveUp = async (): Promise<never> => {
      await sleep(CONNECT_MS, undefined, { ref: false });
      throw new Error(`it has not answered for ${CONNECT_MS / 1000} s.`);
    };
    try {
      return { bullmq, connection: await this.ask(Promise.race([greet(), giveUp()])) };
    } catch (error) {
      this.connection?.disconnect();
      throw cause && !this.signal.aborted ? this.error(cause) : error;
    }
  }

  /** Ends the connection, after a last exchange if the server is quick about it. */
  async close(farewell: () => Promise<unknown>): Promise<void> {
    clearInterval(this.timer);
    const late = new AbortController();
    const patience = sleep(FAREWELL_MS, undefined, { signal: late.signal });
    await Promise.race([farewell(), patience]).catch(() => {});
    late.abort();
    this.connection?.disconnect();
  }
}
