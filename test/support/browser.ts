import { execSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { extname, join } from "node:path";
import { text } from "node:stream/consumers";
import { chromium } from "playwright-core";

const TYPES = {
  ".js": "text/javascript",
  ".html": "text/html",
  ".css": "text/css",
  ".svg": "image/svg+xml",
};

/** Serves a folder, and some files of its own, on loopback. `posted` is the body of the first POST. */
export async function serve(root, files = {}, isolated = false) {
  let receive;
  const posted = new Promise((done) => (receive = done));
  const server = createServer(async (request, response) => {
    const path = new URL(request.url, "http://localhost").pathname.replace(/\/$/, "/index.html");
    if (request.method === "POST" && path === "/result") receive(await text(request));
    const body =
      files[path] ??
      (extname(path) && existsSync(join(root, path)) ? readFileSync(join(root, path)) : undefined);
    response
      .writeHead(body ? 200 : 404, {
        "content-type": `${TYPES[extname(path)] ?? "text/plain"}; charset=utf-8`,
        ...(isolated && {
          "Cross-Origin-Opener-Policy": "same-origin",
          "Cross-Origin-Embedder-Policy": "require-corp",
        }),
      })
      .end(body);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  return {
    port,
    url: `http://127.0.0.1:${port}/`,
    posted,
    close: () => server.close().closeAllConnections(),
  };
}

export const launchChromium = () =>
  chromium.launch({
    executablePath: process.env.CHROMIUM ?? String(execSync("command -v chromium")).trim(),
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-sync",
    ],
  });

/** Opens the page in Firefox, and returns what it posts. Firefox's own traffic ends at the same server. */
export async function postedByFirefox({ url, port, posted }) {
  const profile = mkdtempSync(join(tmpdir(), "phaseflow-firefox-"));
  const preferences = {
    "network.proxy.type": 1,
    "network.proxy.http": "127.0.0.1",
    "network.proxy.http_port": port,
    "network.proxy.ssl": "127.0.0.1",
    "network.proxy.ssl_port": port,
    "network.proxy.failover_direct": false,
    "network.proxy.allow_bypass": false,
    "network.dns.disabled": true,
    "network.trr.mode": 5,
    "network.captive-portal-service.enabled": false,
    "network.connectivity-service.enabled": false,
    "datareporting.policy.dataSubmissionEnabled": false,
    "dom.max_script_run_time": 0,
  };
  writeFileSync(
    join(profile, "user.js"),
    Object.entries(preferences)
      .map(([key, value]) => `user_pref("${key}", ${JSON.stringify(value)});\n`)
      .join(""),
  );
  const firefox = spawn(
    process.env.FIREFOX ?? "firefox-esr",
    ["--headless", "--no-remote", "--profile", profile, url],
    { stdio: "ignore", timeout: 300_000, env: { ...process.env, HOME: profile } },
  );
  const closed = once(firefox, "close");
  try {
    return await Promise.race([
      posted,
      closed.then(() => Promise.reject(new Error("Firefox ended without a result"))),
    ]);
  } finally {
    firefox.kill();
    await closed;
    rmSync(profile, { recursive: true, force: true, maxRetries: 10 });
  }
}
