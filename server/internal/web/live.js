// Keeps the page current: asks for it again, and swaps the content in if it has changed.
"use strict";
{
  const live = document.getElementById("live");
  const current = "This page updates as results arrive.";
  const troubles = {
    401: "Out of date: reload the page to give the token again.",
    404: "This study has been deleted.",
  };
  // Without the user name and password that the address may hold, which fetch refuses.
  const address = location.origin + location.pathname + location.search;
  let etag = live.dataset.etag;

  const say = (text) => {
    if (live.textContent !== text) {
      live.textContent = text;
      live.className = text === current ? "" : "stale";
    }
  };

  // The reader's place is kept: what is unfolded, and how far the page and its tables are scrolled.
  const show = (html) => {
    const main = document.querySelector("main");
    const next = new DOMParser().parseFromString(html, "text/html").querySelector("main");
    const unfolded = [...main.querySelectorAll("details[open] summary")].map((summary) => summary.textContent);
    for (const details of next.querySelectorAll("details")) {
      details.open = unfolded.includes(details.querySelector("summary").textContent);
    }
    const offsets = [...main.querySelectorAll(".scroll")].map((table) => table.scrollLeft);
    const top = scrollY;
    main.replaceWith(next);
    next.querySelectorAll(".scroll").forEach((table, i) => (table.scrollLeft = offsets[i] ?? 0));
    scrollTo(scrollX, top);
  };

  const refresh = async () => {
    const response = await fetch(address, { cache: "no-store", headers: { "If-None-Match": etag } });
    if (response.ok) {
      show(await response.text());
      etag = response.headers.get("ETag");
    }
    const fine = response.ok || response.status === 304;
    say(fine ? current : (troubles[response.status] ?? `Out of date: the server answers ${response.status}.`));
  };

  const poll = async () => {
    const start = performance.now();
    if (!document.hidden) {
      await refresh().catch(() => say("Out of date: the server cannot be reached. Trying again…"));
    }
    // A page that is slow to make is asked for less often, which leaves the server to the search.
    setTimeout(poll, Math.min(Math.max(1500, 3 * (performance.now() - start)), 60000));
  };

  say(current);
  setTimeout(poll, 500);
}
