// Keeps the page current: asks for it again, and swaps the content in if it has changed.
"use strict";
{
  const live = document.getElementById("live");
  // Without the user name and password that the address may hold, which fetch refuses.
  const address = location.origin + location.pathname + location.search;
  // After these milliseconds without an answer the reader is told, and then the request is made anew.
  const patience = 4000;
  const deadline = 120000;
  // A page that stands for an error has no tag.
  let etag = live.dataset.etag;

  const say = (text, stale) => {
    if (live.textContent !== text) {
      live.textContent = text;
      live.className = stale ? "stale" : "";
    }
  };

  // A control is known by its section, its kind and its rank among those, since sections come and go.
  const controls = (main, like) => {
    const section = like.closest("section");
    const scope = section ? main.querySelector(`section[id="${section.id}"]`) : main;
    const same = (other) => like.matches(".save") || other.getAttribute("href") === like.getAttribute("href");
    return [...(scope?.querySelectorAll(like.matches(".scroll") ? ".scroll" : like.tagName) ?? [])].filter(same);
  };

  // The reader's place is kept: what is unfolded, what has the focus, and how far the page and its
  // tables are scrolled.
  const show = (html) => {
    const page = new DOMParser().parseFromString(html, "text/html");
    const main = document.querySelector("main");
    const next = page.querySelector("main");
    const unfolded = [...main.querySelectorAll("details[open] summary")].map((summary) => summary.textContent);
    for (const details of next.querySelectorAll("details")) {
      details.open = unfolded.includes(details.querySelector("summary").textContent);
    }
    const offsets = [...main.querySelectorAll(".scroll")].map((table) => table.scrollLeft);
    const focused = main.contains(document.activeElement) ? document.activeElement : null;
    const rank = focused && controls(main, focused).indexOf(focused);
    const top = scrollY;
    main.replaceWith(next);
    document.title = page.title;
    next.querySelectorAll(".scroll").forEach((table, i) => (table.scrollLeft = offsets[i] ?? 0));
    if (focused) {
      const heirs = controls(next, focused);
      heirs[Math.min(rank, heirs.length - 1)]?.focus({ preventScroll: true });
    }
    scrollTo(scrollX, top);
  };

  const tell = (status) => {
    if (status === 200 || status === 304) {
      say("This page updates as results arrive.", false);
    } else if (status === 404) {
      say(etag ? "This study has been deleted." : "This page will show the study once there is one.", Boolean(etag));
    } else if (status === 401) {
      say("Out of date: the server wants another token. ", true);
      live.append(Object.assign(document.createElement("a"), { href: address, textContent: "Reload the page to give it." }));
    } else {
      say(`Out of date: the server answers ${status}. Trying again…`, true);
    }
  };

  const refresh = async () => {
    const response = await fetch(address, { cache: "no-store", headers: { "If-None-Match": etag }, signal: AbortSignal.timeout(deadline) });
    if (response.ok) {
      show(await response.text());
      etag = response.headers.get("ETag");
    }
    tell(response.status);
    return response.status;
  };

  const poll = async () => {
    const start = performance.now();
    let status;
    if (!document.hidden) {
      const silence = setTimeout(say, patience, "Out of date: the server is busy or has stopped. Waiting for its answer…", true);
      status = await refresh().catch(() => say("Out of date: the server cannot be reached. Trying again…", true));
      clearTimeout(silence);
    }
    // The browser has asked for the token by itself, and would ask again at every poll.
    if (status !== 401) {
      // A page that is slow to make is asked for less often, which leaves the server to the search.
      setTimeout(poll, status === 200 ? Math.min(Math.max(1500, 3 * (performance.now() - start)), 20000) : 1500);
    }
  };

  if (etag) {
    tell(200);
  }
  setTimeout(poll, 500);
}
