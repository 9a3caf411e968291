/* Downloads and links. */
"use strict";

(() => {
  const h = React.createElement;
  const { use, say } = hivatlas;

  function fileName(response) {
    const header = response.headers.get("Content-Disposition");
    const encoded = /filename\*=UTF-8''([^;]+)/.exec(header);
    return encoded ? decodeURIComponent(encoded[1]) : /filename="?([^";]+)/.exec(header)[1];
  }

  /** An ordinary link to `download/FILE`, but a click waits in the page, where a refusal can be read. */
  function Download({ file, children, label, changes, className = "chip" }) {
    const view = { ...use("view"), ...changes };
    const [waiting, setWaiting] = React.useState(false);
    const path = `download/${file}?${hivatlas.view.query(Object.keys(view), view)}`;
    async function onClick(event) {
      event.preventDefault();
      if (waiting) return;
      setWaiting(true);
      try {
        const response = await hivatlas.request(path);
        const href = URL.createObjectURL(await response.blob());
        Object.assign(document.createElement("a"), { href, download: fileName(response) }).click();
        setTimeout(() => URL.revokeObjectURL(href), 60_000);
      } catch (error) {
        hivatlas.notify(error.message);
      }
      setWaiting(false);
    }
    const href = hivatlas.base + path;
    return h("a", { href, className, onClick, "aria-label": label, "aria-busy": waiting }, children);
  }

  /** A button with a panel under it, which Escape or a click elsewhere closes. */
  function Menu({ label, icon, children }) {
    const [open, setOpen] = React.useState(false);
    const menu = React.useRef();
    React.useEffect(() => {
      const close = ({ target }) => menu.current.contains(target) || setOpen(false);
      document.addEventListener("pointerdown", close);
      document.addEventListener("focusin", close);
      return () => {
        document.removeEventListener("pointerdown", close);
        document.removeEventListener("focusin", close);
      };
    }, []);
    const onKeyDown = ({ key }) => {
      if (key !== "Escape") return;
      setOpen(false);
      menu.current.firstChild.focus();
    };
    return h("div", { className: "menu", ref: menu, onKeyDown },
      h("button", {
        type: "button",
        className: `button icon-${icon}`,
        "aria-expanded": open,
        onClick: () => setOpen(!open),
      }, h("span", null, label)),
      open && h("div", { className: "popup" }, children));
  }

  function ShareLink() {
    use("view");
    const [copied, setCopied] = React.useState(null);
    const box = React.useRef();
    const link = hivatlas.view.link();
    async function copy() {
      box.current.select();
      // Browsers keep the clipboard interface from pages served over plain HTTP.
      if (navigator.clipboard) await navigator.clipboard.writeText(link);
      else document.execCommand("copy");
      setCopied(link);
    }
    const local = ["localhost", "127.0.0.1", "[::1]"].includes(location.hostname);
    return h("div", { className: "share" },
      h("p", null, say("shareExplained")),
      h("div", null,
        h("input", { ref: box, readOnly: true, value: link, "aria-label": say("link") }),
        h("button", {
          type: "button",
          className: "button primary",
          onClick: () => copy().catch(() => hivatlas.notify(say("copyByHand"))),
        }, say(copied === link ? "copied" : "copy"))),
      local && h("p", { className: "muted" }, say("shareLocal")));
  }

  /** Names the area whose panel is open. */
  function SelectedName() {
    return hivatlas.areas.get(use("view").area).name;
  }

  Object.assign(hivatlas_widgets, { Download, Menu, SelectedName, ShareLink });
})();
