// A Streamlit component: the frame around a map's page. It passes clicks out and new content in.
const CONTENT = /JSON\.parse\((".*")\)\);/;

export default function ({ data, parentElement, setTriggerValue }) {
  const frame = parentElement.querySelector("iframe") ?? parentElement.appendChild(document.createElement("iframe"));
  frame.title = "Map";
  frame.style.cssText = `width: 100%; height: ${data.height}px; box-sizing: border-box`;
  frame.railsiteMemory = (window.railsiteMaps ??= {})[`${location.pathname} ${data.key}`] ??= {};
  frame.railsitePick = data.takes_clicks ? (place) => setTriggerValue("click", place) : null;
  frame.railsitePicksAnywhere = data.anywhere;

  const content = CONTENT.exec(data.page)?.[1];
  const update = () => {
    const map = frame.contentWindow?.railsite;
    if (frame.isLoading || !map?.redraw) return;
    if (content !== frame.content) map.redraw(JSON.parse(JSON.parse(content)));
    frame.content = content;
    frame.contentDocument.body.classList.toggle("takes-clicks", data.takes_clicks);
    frame.contentDocument.body.classList.toggle("picks-anywhere", data.anywhere);
    map.showPicked(data.picked);
  };
  frame.onload = () => {
    Object.assign(frame, { isLoading: false, content: CONTENT.exec(frame.srcdoc)?.[1] });
    update();
  };
  // Loading a page flickers, so one that differs only in its content is drawn into the page that is there.
  const rest = data.page.replace(CONTENT, "");
  if (rest === frame.rest) update();
  else Object.assign(frame, { rest, isLoading: true, srcdoc: data.page });
}
