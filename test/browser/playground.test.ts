// The playground, as a visitor uses it.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { readScenario, simulateScenario } from "phaseflow/scenario";
import { build } from "vite";
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { gallery } from "../../playground/gallery/index.js";
import { launchChromium, serve } from "../support/browser.js";

const scratch = resolve(".cache/playground");
const PATIENCE = { timeout: 60_000 };
const complaints = [];
let browser, site, page;

beforeAll(async () => {
  await build({ root: "playground", logLevel: "error" });
  mkdirSync(scratch, { recursive: true });
  [site, browser] = await Promise.all([serve("playground/dist", {}, true), launchChromium()]);
  page = await browser.newPage();
  page.on("pageerror", (error) => complaints.push(String(error)));
  page.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
  page.on(
    "request",
    (request) =>
      request
        .url()
        .replace(/^blob:/, "")
        .startsWith(site.url) || complaints.push(request.url()),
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

/** The address of a Hamiltonian of one freedom. */
const own = (fields) =>
  new URLSearchParams({ show: "hamiltonian", q: "x = 1", p: "p = 0", parameters: "", ...fields });

async function copied(what) {
  await page.evaluate(() => (document.getElementById("copy").value = ""));
  await page.click(`#copy-${what}`);
  await expect.poll(() => page.inputValue("#copy"), PATIENCE).not.toBe("");
  return page.inputValue("#copy");
}

async function expectRunning() {
  await expect.poll(async () => (await errors()) || (await text("#steps")), PATIENCE).not.toBe("0");
  expect(await errors()).toBe("");
  await changes(picture);
  await changes(() => text("#time"));
  expect((await errors()) + (await text("#note"))).toBe("");
}

describe.each(gallery)("$title", ({ id, choices, baseline }) => {
  test.each(choices.map(({ label }, index) => [label, index]))(
    "runs under %s, and its copies run for their whole length with no warning",
    async (label, index) => {
      await open(`show=${id}`);
      await page.selectOption("#scheme", { index });
      await expectRunning();
      expect(await page.locator(".u-series").allTextContents()).toEqual([
        label,
        ...(baseline ? [`${baseline.label} (baseline)`] : []),
      ]);
      const scenario = readScenario(await copied("scenario"));
      const file = `${scratch}/${id}-${index}.ts`;
      writeFileSync(file, await copied("code"));
      await page.goto("about:blank");
      const log = vi.spyOn(console, "log").mockImplementation(() => {});
      await import(file);
      const [printed] = log.mock.calls;
      log.mockRestore();
      const sim = simulateScenario(scenario).advanceTo(scenario.until);
      expect(printed).toEqual([scenario.until, sim.invariants()]);
      expect(sim.warnings).toEqual([]);
    },
  );
});

test("only what is conserved is offered as an error", async () => {
  const offered = async (query) => {
    await open(query);
    await expectRunning();
    return page.locator("#invariant option").allTextContents();
  };
  expect(await offered("show=heavy-top")).not.toContain("angular momentum");
  expect(await offered("show=argon&scheme=langevin-at-40-k")).not.toContain("energy");
  expect(await offered(own({ H: "p^2/2 + x^2/2 + x*cos(2*t)" }))).toEqual([]);
  expect((await offered("show=peakons")).join()).not.toMatch(/\d/);
});

test("a section of one point is one point, and an empty one stays empty", async () => {
  const lit = () =>
    page.evaluate(() => {
      const canvas = document.getElementById("picture");
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      return data.filter((red, i) => i % 4 === 0 && red < 120 && data[i + 1] > 220).length;
    });
  await open(own({ H: "p^2/2 + x^2/2" }));
  await expect.poll(() => text("#time"), PATIENCE).toMatch(/K/);
  expect(await lit()).toBeGreaterThan(0);
  expect(await lit()).toBeLessThan(60);
  await open(own({ H: "p^2/2 + x^2/2", section: "x - 5" }));
  await expect.poll(() => text("#time"), PATIENCE).toMatch(/K/);
  expect(await lit()).toBe(0);
});

test("Copy takes the last keystroke, and refuses a broken formula", async () => {
  await open(own({ H: "p^2/2 + mu*x^2", parameters: "mu = pi/2" }));
  await expectRunning();
  await page.fill("#field-H", "p^2/2 + mu*x^4");
  expect(JSON.parse(await copied("scenario")).problem).toMatchObject({
    H: "p^2/2 + mu*x^4",
    parameters: { mu: Math.PI / 2 },
  });
  await page.locator("input[type=range]").fill("1");
  expect(JSON.parse(await copied("scenario")).problem.parameters).toEqual({ mu: 1 });
  await page.fill("#field-H", "p^2/2 + nu*x^4");
  await page.click("#copy-code");
  await expect.poll(() => text("#copied"), PATIENCE).toMatch(/Nothing was copied/);
  expect(await text("#error-H")).toMatch(/under Parameters/);
});

test("the link and the menu keep what was chosen, and a pause stays behind", async () => {
  await open("show=solar-system");
  await expectRunning();
  await page.fill("#dt", "1,000");
  await expect.poll(errors, PATIENCE).toMatch(/two numbers/);
  await page.fill("#dt", "50");
  await page.selectOption("#scheme", { index: 1 });
  await page.selectOption("#pace", "fast");
  await page.selectOption("#invariant", "angularMomentum");
  await page.click("#play");
  await page.click("nav >> text=Close encounters");
  await expectRunning();
  await page.selectOption("#scheme", { label: "Gauss-Radau" });
  expect(await page.isVisible("#dt")).toBe(false);
  await page.click("nav >> text=The Solar System");
  await page.reload();
  await expectRunning();
  const values = ["dt", "pace", "invariant"].map((id) => page.inputValue(`#${id}`));
  expect(await Promise.all(values)).toEqual(["50", "fast", "angularMomentum"]);
});

test("reaction and diffusion shows its code and both rates", async () => {
  await open("show=reaction");
  for (const side of ["plain", "accelerated"])
    await expect.poll(() => text(`#reaction-${side}`), PATIENCE).not.toBe("0");
  expect(await text("#reaction-code")).toMatch(/accelerate\(step\)/);
  await page.selectOption("#reaction-side", "plain");
  await changes(() => page.evaluate(() => document.getElementById("reaction-picture").toDataURL()));
});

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
    ["p", "px = 1", "px = 1, py = pi/8", /2 under Coordinates/],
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
  for (const id of ["hamiltonian", "solar-system", "reaction", "bench"]) {
    await open(`show=${id}`);
    if (gallery.some((entry) => entry.id === id)) await expectRunning();
    expect(await page.evaluate(() => document.documentElement.scrollWidth), id).toBeLessThanOrEqual(
      360,
    );
  }
});

test("the benchmarks run, and both sides agree", async () => {
  await open("show=bench");
  await page.click("#bench-run");
  await page.click("nav >> text=Argon");
  await page.click("nav >> text=Benchmarks");
  await expect.poll(() => text("#bench-status"), { timeout: 600_000 }).not.toBe("Running...");
  expect(await text("#bench-status")).toBe("Done.");
  const rows = await page.locator("#bench-rows tr").allTextContents();
  expect(rows.length).toBeGreaterThan(10);
  expect(rows.filter((row) => !/(× faster|the same)$/.test(row))).toEqual([]);
});
