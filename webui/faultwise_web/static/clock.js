// Runs the countdowns by the server's clock, and keeps the board's forecast.
"use strict";

(() => {
  const SETTLE_MS = 1000; // A forecast waits until reports have stopped coming.
  const RETRY_MS = 5000;
  const GRACE_MS = 20000; // for which one that is being renewed is still shown
  const MOST_LAG_MS = 1500; // by which the server's time may seem behind, before the page's clock is set back
  let heard = { time: Number(main.dataset.from), at: performance.now() };
  let forecast = null;
  let state = null; // the board's state key
  let askAt = 0;

  const now = () => heard.time + performance.now() - heard.at;

  function tick() {
    for (const face of main.querySelectorAll("[data-due]")) {
      const left = Math.max(0, Math.floor((face.dataset.due - now()) / 1000));
      const parts = [Math.floor(left / 60) % 60, left % 60].map((part) => String(part).padStart(2, "0"));
      const text = [Math.floor(left / 3600), ...parts].join(":");
      if (face.textContent !== text) face.textContent = text;
    }
  }

  // Whether a forecast is for the state on the board, and for the present.
  const isCurrent = (outlook, grace) =>
    outlook?.dataset.state === state && now() >= outlook.dataset.from - GRACE_MS && now() < Number(outlook.dataset.until) + grace;

  // Only one that was made for the state on the board is ever shown.
  function showForecast() {
    const box = document.getElementById("forecast");
    if (!box) return;
    if (state !== box.dataset.state) {
      askAt = performance.now() + (state ? SETTLE_MS : 0);
      state = box.dataset.state;
    }
    if (isCurrent(forecast, GRACE_MS)) {
      if (box.firstElementChild !== forecast) box.replaceChildren(forecast);
    } else if (!box.querySelector(".awaited")) {
      const awaited = Object.assign(document.createElement("p"), { className: "awaited quiet", textContent: "The forecast is being worked out…" });
      box.replaceChildren(awaited);
    }
    if (!isCurrent(forecast, 0) && performance.now() >= askAt) askForForecast(box.dataset.url);
  }

  async function askForForecast(url) {
    askAt = Infinity;
    try {
      const response = await fetch(url, { signal: AbortSignal.timeout(PAGE_TIMEOUT_MS) });
      const outlook = new DOMParser().parseFromString(await response.text(), "text/html").querySelector(".outlook");
      if (isCurrent(outlook, 0)) forecast = outlook;
      askAt = performance.now() + (response.ok ? POLL_MS : RETRY_MS);
    } catch {
      askAt = performance.now() + RETRY_MS;
    }
    showForecast();
  }

  function follow() {
    tick();
    showForecast();
  }

  if (!main.dataset.pulseUrl) return;
  document.addEventListener("timed", ({ detail }) => {
    // Answers come with some delay, and a clock that followed each would stutter.
    if (detail > now() || detail < now() - MOST_LAG_MS) heard = { time: detail, at: performance.now() };
  });
  document.addEventListener("redrawn", follow);
  setInterval(follow, 200);
  follow();
})();
