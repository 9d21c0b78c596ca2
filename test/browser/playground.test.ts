// The playground, as a visitor uses it.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { readScenario, simulateScenario } from "phaseflow/scenario";
import { build } from "vite";
import { afterAll, afterEach, beforeAll, expect, test, vi } from "vitest";
import { gallery } from "../../playground/gallery/index.js";
import { launchChromium, serve } from "../support/browser.js";

const scratch = resolve(".cache/playground");
const PATIENCE = { timeout: 60_000 };
const complaints = [];
let browser, site, page;

beforeAll(async () => {
  await build({ root: "playground", logLevel: "error" });
  mkdirSync(scratch, { recursive: true });
  [site, browser] = await Promise.all([serve("playground/dist"), launchChromium()]);
  page = await browser.newPage();
  page.on("pageerror", (error) => complaints.push(String(error)));
  page.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
  page.on(
    "request",
    (request) => request.url().startsWith(site.url) || complaints.push(request.url()),
  );
});
afterEach(() => expect(complaints.splice(0)).toEqual([]));
afterAll(async () => {
  await browser.close();
  site.close();
  rmSync(scratch, { recursive: true, force: true });
});

const text = (selector) => page.textContent(selector);
const errors = async () => (await page.locator(".error").allTextContents()).join("");
const picture = () => page.evaluate(() => document.getElementById("picture").toDataURL());
const changes = async (read) => expect.poll(read, PATIENCE).not.toBe(await read());

async function open(query) {
  await page.goto("about:blank");
  await page.goto(`${site.url}#${query}`);
}

async function expectRunning() {
  await expect.poll(async () => (await errors()) || (await text("#steps")), PATIENCE).not.toBe("0");
  expect(await errors()).toBe("");
  await changes(picture);
  await changes(() => text("#time"));
  expect((await errors()) + (await text("#note"))).toBe("");
}

test.each(gallery)(
  "$title runs under each scheme, and its copies run in Node",
  async ({ id, choices, baseline }) => {
    await open(`show=${id}`);
    for (const [index, { label }] of [...choices.entries()].reverse()) {
      await page.selectOption("#scheme", { index });
      await expectRunning();
      expect(await page.locator(".u-series").allTextContents()).toEqual([
        label,
        ...(baseline ? [`${baseline.label} (baseline)`] : []),
      ]);
    }
    await page.click("#copy-scenario");
    const scenario = readScenario(await page.inputValue("#copy"));
    await page.click("#copy-code");
    writeFileSync(`${scratch}/${id}.ts`, await page.inputValue("#copy"));
    const log = vi.spyOn(console, "log").mockImplementation(() => {});
    await import(`${scratch}/${id}.ts`);
    const [printed] = log.mock.calls;
    log.mockRestore();
    expect(printed).toEqual([
      scenario.until,
      simulateScenario(scenario).advanceTo(scenario.until).invariants(),
    ]);
  },
);

test("the keyboard pauses, resets and plays", async () => {
  await open("show=solar-system");
  await expectRunning();
  await page.focus("#play");
  for (const key of ["Enter", "Tab", "Enter"]) await page.keyboard.press(key);
  await expect.poll(() => text("#time"), PATIENCE).toBe("0");
  expect(await text("#play")).toBe("Play");
  for (const key of ["Shift+Tab", "Space"]) await page.keyboard.press(key);
  await expectRunning();
});

test("a mistake shows beside its field, as text, and the set-up survives a reload", async () => {
  await open("show=hamiltonian");
  for (const [field, wrong, right, message] of [
    ["H", "px^2 + <img src=x>", "(px^2 + py^2)/2 + x^4 + y^2", /<img src=x>/],
    ["H", "px^2 + py^2 + xx", "(px^2 + py^2)/2 + x^4 + y^2", /Did you mean/],
    ["q", "x = 1, y", "x = 1, y = 0.5", /name = number/],
    ["section", "z", "y", /"z"/],
  ]) {
    await page.fill(`#field-${field}`, wrong);
    await expect.poll(() => text(`#error-${field}`), PATIENCE).toMatch(message);
    await page.fill(`#field-${field}`, right);
    await expect.poll(errors, PATIENCE).toBe("");
  }
  expect(await page.locator("main img").count()).toBe(0);
  for (const [dt, message] of [
    ["-1", /above 0/],
    ["0.07", /^$/],
  ]) {
    await page.fill("#dt", dt);
    await page.keyboard.press("Enter");
    await expect.poll(errors, PATIENCE).toMatch(message);
  }
  await page.reload();
  await expectRunning();
  expect([await page.inputValue("#dt"), await page.inputValue("#field-q")]).toEqual([
    "0.07",
    "x = 1, y = 0.5",
  ]);
});

test("nothing is wider than a phone", async () => {
  await page.setViewportSize({ width: 360, height: 740 });
  for (const id of ["hamiltonian", "solar-system", "bench"]) {
    await open(`show=${id}`);
    if (id !== "bench") await expectRunning();
    expect(await page.evaluate(() => document.documentElement.scrollWidth), id).toBeLessThanOrEqual(
      360,
    );
  }
});

test("the benchmarks run, and both sides agree", async () => {
  await open("show=bench");
  await page.click("#bench-run");
  await expect.poll(() => text("#bench-status"), { timeout: 600_000 }).not.toBe("Running...");
  expect(await text("#bench-status")).toBe("Done.");
  const rows = await page.locator("#bench-rows tr").allTextContents();
  expect(rows.length).toBeGreaterThan(10);
  expect(rows.filter((row) => !/\d×$/.test(row))).toEqual([]);
});
