import { showBench } from "./bench/tab.js";
import { byId, element } from "./dom.js";
import { gallery } from "./gallery/index.js";
import { showReaction } from "./reaction/tab.js";
import { fromHash, type Setup, toHash } from "./setup.js";
import { closeStage, openStage } from "./stage.js";

const BENCH = {
  id: "bench",
  title: "Benchmarks",
  about:
    "The same algorithm in a tight JavaScript loop and in phaseflow, timed in your browser with copies included. Both sides must first give the same answer.",
};
const REACTION = {
  id: "reaction",
  title: "Reaction and diffusion",
  about:
    "An ordinary loop grows Gray-Scott patterns. One line compiles it to WebAssembly, and the pattern is the same to the bit.",
};
const pages = [...gallery, REACTION, BENCH];
const links = pages.map(({ id, title }) => element("a", { href: `#show=${id}` }, title));
byId("gallery").append(...links);

function route(): void {
  const query = new URLSearchParams(location.hash.slice(1));
  const page = pages.find(({ id }) => id === query.get("show")) ?? pages[0];
  const entry = gallery.find((one) => one === page);
  links.forEach((link, i) => (link.ariaCurrent = pages[i] === page ? "page" : null));
  links[pages.indexOf(page)].scrollIntoView({ block: "nearest", inline: "center" });
  document.title = `${page.title} · phaseflow`;
  byId("title").textContent = page.title;
  byId("about").textContent = page.about;
  byId("stage").hidden = !entry;
  byId("bench").hidden = page !== BENCH;
  byId("reaction").hidden = page !== REACTION;
  showReaction(page === REACTION);
  showBench(page === BENCH);
  if (!entry) return closeStage();
  // The menu leads back to what was typed.
  const keep = (setup: Setup): string => (links[pages.indexOf(page)].href = toHash(setup));
  const setup = fromHash(entry, query);
  keep(setup);
  openStage(setup, keep);
}

addEventListener("hashchange", route);
route();
