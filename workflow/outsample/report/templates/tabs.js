// Without scripts the tabs stay hidden, and every panel shows.
document.documentElement.classList.add("tabbed");
for (const list of document.querySelectorAll("[role=tablist]")) {
  const tabs = [...list.children];
  const panel = (tab) => document.getElementById(tab.getAttribute("aria-controls"));
  const show = (chosen) => {
    for (const tab of tabs) {
      tab.setAttribute("aria-selected", tab === chosen);
      tab.tabIndex = tab === chosen ? 0 : -1;
      panel(tab).hidden = tab !== chosen;
    }
  };
  const choose = (tab) => {
    show(tab);
    tab.focus();
    history.replaceState(null, "", "#" + panel(tab).id);
  };
  tabs.forEach((tab, place) => {
    tab.addEventListener("click", () => choose(tab));
    tab.addEventListener("keydown", (event) => {
      const next = { ArrowRight: place + 1, ArrowLeft: place - 1, Home: 0, End: -1 }[event.key];
      if (next === undefined) return;
      event.preventDefault();
      choose(tabs.at(next % tabs.length));
    });
  });
  const linked = () => tabs.find((tab) => panel(tab).contains(document.getElementById(location.hash.slice(1))));
  addEventListener("hashchange", () => linked() && show(linked()));
  show(linked() ?? tabs[0]);
  list.hidden = false;
}
addEventListener("beforeprint", () => {
  for (const folded of document.querySelectorAll("header details")) folded.open = true;
});
