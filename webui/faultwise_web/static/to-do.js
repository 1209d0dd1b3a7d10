// The board's list of things to do: what comes first stays in view, and no click lands on a button that has just changed.
"use strict";

(() => {
  const PAUSE_MS = 700;
  const list = document.getElementById("assessment");
  const buttons = () => [...list.querySelectorAll("button[name]")];
  const offered = () => buttons().map((button) => button.value).join();
  const firstTask = () => list.querySelector("#locating, #checklist .next");
  const wordsOf = (task) => task?.querySelector("h3, b").textContent;
  let lastOffered = offered();
  let lastTask = null;
  let changedAt = 0;

  // The buttons do nothing just after they have changed, nor while the page is stale.
  function holdButtons() {
    const isHeld = Date.now() - changedAt < PAUSE_MS || document.body.classList.contains("stale");
    for (const button of buttons()) button.ariaDisabled = isHeld;
  }

  // Some browsers show no scroll bar, and a step or a warning must not go unseen.
  function tellWhatIsBelow() {
    const cue = document.getElementById("below");
    const edge = list.getBoundingClientRect().bottom;
    const hasMore = list.scrollHeight - list.clientHeight - list.scrollTop > 12;
    const counts = [["#steps > :is(.next, .later)", "step"], ["#advice > .task", "message"]].map(([items, noun]) => {
      const count = [...list.querySelectorAll(items)].filter((item) => item.getBoundingClientRect().bottom > edge - 24).length;
      return count ? `${count} more ${noun}${count > 1 ? "s" : ""}` : "";
    });
    cue.hidden = !hasMore;
    cue.firstElementChild.textContent = `↓ ${counts.filter(Boolean).join(" and ") || "More"} below`;
  }

  function follow() {
    if (lastOffered !== offered()) {
      lastOffered = offered();
      changedAt = Date.now();
    }
    const task = firstTask();
    if (wordsOf(task) !== lastTask) {
      lastTask = wordsOf(task);
      // From the top, unless so many steps are done that the next would be out of sight.
      list.scrollTop = 0;
      if (task?.matches(".next")) list.scrollTop = task.getBoundingClientRect().bottom + 90 - list.getBoundingClientRect().bottom;
    }
    holdButtons();
    tellWhatIsBelow();
  }

  list.addEventListener("click", (event) => {
    if (event.target.closest("#below")) list.scrollBy(0, 0.8 * list.clientHeight);
  });
  list.addEventListener("scroll", tellWhatIsBelow);
  list.addEventListener("toggle", tellWhatIsBelow, true);
  new ResizeObserver(tellWhatIsBelow).observe(list);
  document.addEventListener("redrawn", follow);
  setInterval(holdButtons, 100);
  follow();
})();
