// Tables that sort, search and fit the page. In all scripts, users' text enters the page through textContent alone.
document.documentElement.classList.add("scripted");

const PORTRAIT = 700, LANDSCAPE = 960; // the pixels across A4 or Letter paper, within the margins
const SEARCHED_ABOVE = 25; // rows
const byId = (id) => document.getElementById(id);
const add = (parent, tag, properties = {}) => parent.appendChild(Object.assign(document.createElement(tag), properties));
const whole = (count) => count.toLocaleString("en");
const collator = new Intl.Collator("en", { numeric: true });
const words = (text) => text.toLowerCase().split(/\s+/).filter(Boolean);

// The order of rows by their keys, which are numbers or texts. Blanks come last either way.
function ordered(keys, descending) {
  const blank = (key) => key === "" || Number.isNaN(key);
  const compare = (a, b) => (typeof a === "number" ? (a > b) - (a < b) : collator.compare(a, b));
  return [...keys.keys()].sort(
    (a, b) => blank(keys[a]) - blank(keys[b]) || (descending ? -1 : 1) * compare(keys[a], keys[b]),
  );
}

// Texts sort as numbers if each is one, or starts with one as in "0.5 (0.4 to 0.7)".
function keysOf(texts) {
  const number = /^-?(\d[\d,]*(\.\d+)?(e[-+]?\d+)?|inf)(?=%?($| ))/;
  if (!texts.every((text) => text === "" || text === "-" || number.test(text))) return texts;
  return texts.map((text) => parseFloat(text.replaceAll(",", "").replace("inf", "Infinity")));
}

// Clicks on a heading sort one way, then the other, and then call `sort` with no column for the first order.
function sortOnClick(headings, sort, descendsFirst = () => false) {
  headings.forEach((heading, column) => {
    const textContent = heading.textContent;
    heading.replaceChildren();
    // Not a button element, which Chromium leaves blank in the headings that it repeats on each printed page.
    add(heading, "span", { textContent, title: "Sort", tabIndex: 0 }).setAttribute("role", "button");
    heading.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      heading.click();
    });
    heading.addEventListener("click", () => {
      const turns = descendsFirst(column) ? ["descending", "ascending"] : ["ascending", "descending"];
      const turn = turns[turns.indexOf(heading.getAttribute("aria-sort")) + 1];
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      if (turn) heading.setAttribute("aria-sort", turn);
      sort(turn ? column : null, turn === "descending");
    });
  });
}

// A table that is too wide gets smaller print, and only then a scroll bar. On paper it is scaled, or turned.
function fit(box) {
  const table = box.firstElementChild;
  box.classList.remove("dense", "scrolls");
  if (!box.clientWidth) return;
  box.classList.toggle("dense", table.offsetWidth > box.clientWidth);
  box.classList.toggle("scrolls", table.offsetWidth > box.clientWidth);
  table.style.cssText = "width: min-content !important; min-width: 0";
  const least = table.offsetWidth;
  const turned = least > PORTRAIT / 0.6;
  table.style.cssText = `--printed: ${Math.min(1, (turned ? LANDSCAPE : PORTRAIT) / least)}`;
  (box.closest("details") ?? box.closest("#plan") ?? box).classList.toggle("landscape", turned);
}

function enliven(listing) {
  const box = listing.firstElementChild, body = listing.querySelector("tbody"), rows = [...body.rows];
  const long = rows.length > 1.25 * listing.dataset.first;
  let order = [...rows.keys()], most = long ? Number(listing.dataset.first) : Infinity, wanted = [], texts;
  const [count, all] = long ? addControls() : [];

  function addControls() {
    const controls = add(listing, "div", { className: "controls" });
    controls.hidden = rows.length <= SEARCHED_ABOVE;
    listing.prepend(controls);
    add(controls, "input", { type: "search", placeholder: "Search", ariaLabel: "Search the table" }).oninput = (event) => {
      texts ??= rows.map((row) => [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase());
      wanted = words(event.target.value);
      show();
    };
    const under = add(listing, "p", { className: "hint" });
    const onclick = () => ((most = Infinity), show());
    return [add(under, "span"), add(under, "button", { type: "button", textContent: "Show all", onclick })];
  }

  function show(limit = most) {
    const found = order.filter((row) => wanted.every((word) => texts[row].includes(word)));
    body.replaceChildren(...found.slice(0, limit).map((row) => rows[row]));
    if (long) {
      count.textContent = `${whole(body.rows.length)} of ${whole(rows.length)} rows shown. `;
      all.hidden = found.length <= most;
    }
    fit(box);
  }

  if (rows.length > 1)
    sortOnClick([...listing.querySelectorAll("thead th")], (column, descending) => {
      order = column === null ? [...rows.keys()] : ordered(keysOf(rows.map((row) => row.cells[column].textContent)), descending);
      show();
    });
  listing.closest("details")?.addEventListener("toggle", () => fit(box));
  addEventListener("beforeprint", () => listing.closest("details:not([open])") || show(Infinity));
  addEventListener("afterprint", () => show());
  show();
}

document.querySelectorAll(".listing").forEach(enliven);
addEventListener("resize", () => matchMedia("print").matches || document.querySelectorAll(".fit").forEach(fit));
addEventListener("beforeprint", () => {
  const closed = document.querySelectorAll("details.printed:not([open])");
  closed.forEach((details) => (details.open = true));
  addEventListener("afterprint", () => closed.forEach((details) => (details.open = false)), { once: true });
});
