// Keeps a server-rendered page current. Every page also works without this script, by reloading.
"use strict";

const POLL_MS = 600;
const STALE_AFTER_MS = 3000;
const main = document.querySelector("main");
let lastContact = Date.now();
let isBusy = false;

// Swaps in the regions marked data-live, and keeps what the user was in the middle of.
function adopt(page) {
  const focused = document.activeElement;
  const opened = [...main.querySelectorAll("details[open]")].map((details) => details.id);
  const scrolled = [...main.querySelectorAll("#all-items, .picture")].map((box) => [box.id, box.scrollLeft, box.scrollTop]);
  for (const region of main.querySelectorAll("[data-live]")) {
    region.replaceChildren(...(page.getElementById(region.id)?.childNodes ?? []));
  }
  if (main.dataset.pulse) main.dataset.pulse = page.querySelector("main").dataset.pulse;
  filterItems();
  for (const id of opened) document.getElementById(id)?.setAttribute("open", "");
  for (const [id, left, top] of scrolled) document.getElementById(id)?.scrollTo(left, top);
  if (!focused.isConnected) {
    const twin = document.getElementById(focused.id) ?? [...main.querySelectorAll("a")].find((a) => a.href === focused.href);
    (twin ?? document.getElementById("search"))?.focus({ preventScroll: true });
  }
}

function refuse(message) {
  const banner = document.getElementById("refusal");
  banner.textContent = message;
  banner.hidden = !message;
}

async function fetchPage(url, options = {}) {
  const response = await fetch(url, { ...options, signal: AbortSignal.timeout(60000) });
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const refusal = (page.getElementById("error") ?? page.getElementById("refusal"))?.textContent ?? "";
  const isSamePage = page.title === document.title;
  if (isSamePage) adopt(page);
  return { response, isSamePage, refusal: refusal || (isSamePage ? "" : "The server did not send this page; reload it.") };
}

async function poll() {
  try {
    const response = await fetch(main.dataset.pulseUrl, { signal: AbortSignal.timeout(STALE_AFTER_MS) });
    if (response.ok && (await response.text()) === main.dataset.pulse) {
      lastContact = Date.now();
    } else if (response.ok && !isBusy) {
      const result = await fetchPage(location.href);
      if (result.refusal) refuse(result.refusal);
      if (result.isSamePage) lastContact = Date.now();
    }
  } catch {
    // The watch on lastContact reports it.
  }
  setTimeout(poll, POLL_MS);
}

function markIfStale() {
  const banner = document.getElementById("stale");
  const isStale = Date.now() - lastContact > STALE_AFTER_MS;
  if (isStale && banner.hidden) {
    const since = new Date(lastContact).toLocaleTimeString("en-GB", { timeZoneName: "short" });
    banner.textContent = `STALE: this page has had no update from the server since ${since}. Do not rely on it.`;
  }
  banner.hidden = !isStale;
  document.body.classList.toggle("stale", isStale);
}

async function submitInPlace(form, submitter) {
  const fields = new URLSearchParams(new FormData(form, submitter));
  const isReport = form.method === "post";
  isBusy = true;
  try {
    const url = isReport ? form.action : `${location.pathname}?${fields}`;
    const { response, refusal } = await fetchPage(url, isReport ? { method: "POST", body: fields } : {});
    refuse(refusal);
    if (!refusal && isReport) form.elements.note.value = "";
    if (!refusal && !isReport) followAddress(response.url);
  } catch {
    refuse("No answer came from the server. The change may not have been recorded; check when it is back.");
  } finally {
    isBusy = false;
  }
}

// The menu's links carry the what-if to the other pages, so they must follow it.
function followAddress(url) {
  history.pushState(null, "", url);
  for (const link of document.querySelectorAll(".top nav a[href*='supposed=']")) {
    link.search = `${location.search}${location.search ? "&" : "?"}supposed=1`;
  }
  addEventListener("popstate", () => location.reload(), { once: true });
}

function filterItems() {
  const words = (document.getElementById("search")?.value ?? "").toLowerCase().split(/\s+/);
  for (const item of document.querySelectorAll("#all-items > li")) {
    const text = item.firstElementChild.textContent.toLowerCase();
    // A lone letter or digit must stand alone: "switchboard b" is not to find switchboard A.
    const marks = text.split(/[^\p{L}\p{N}]+/u);
    item.hidden = !words.every((word) => (word.length === 1 && words.length > 1 ? marks : text).includes(word));
  }
  document.getElementById("no-match")?.toggleAttribute("hidden", !!main.querySelector("#all-items > li:not([hidden])"));
}

async function followJob() {
  try {
    refuse((await fetchPage(location.href)).refusal);
  } catch {
    refuse("No answer came from the server.");
  }
  if (main.querySelector("[data-running]")) setTimeout(followJob, POLL_MS);
}

document.addEventListener("submit", (event) => {
  if (!event.target.matches("[data-in-place]")) return;
  event.preventDefault();
  if (isBusy) refuse("Not recorded: the last change was still being saved. Try again.");
  else submitInPlace(event.target, event.submitter);
});
document.addEventListener("keydown", (event) => {
  const search = document.getElementById("search");
  if (search && event.key === "/" && !event.target.matches("input, textarea, select")) {
    event.preventDefault();
    search.focus();
    search.select();
  }
});
document.getElementById("search")?.addEventListener("input", filterItems);
document.querySelector("[data-print]")?.addEventListener("click", () => print());
for (const picture of document.querySelectorAll(".picture")) {
  // A tree's top box is drawn last.
  const top = picture.querySelector(picture.id === "tree-picture" ? "svg > :last-child" : "svg").getBoundingClientRect();
  picture.scrollLeft = top.left + top.width / 2 - picture.getBoundingClientRect().left - picture.clientWidth / 2;
}
if (main.dataset.pulseUrl) {
  poll();
  setInterval(markIfStale, 250);
}
if (main.querySelector("[data-running]")) setTimeout(followJob, POLL_MS);
