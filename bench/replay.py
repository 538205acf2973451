"""Playing counted gestures in Chromium, to see that they give the true text and labels."""

from pathlib import Path

from playwright.sync_api import Page

from bench.browser import new_tab, review_app, serve, settle
from bench.gestures import Gesture, Person, cost
from regesta.store.opening import open_store

# Where on the screen a place in a line's text is, or with `x` a place on its picture.
_POINT = """({ line, place, x }) => {
  const card = document.querySelector(`.card[data-index="${line}"]`);
  card?.scrollIntoView({ block: "center" });
  if (x) {
    const picture = card.querySelector("svg"), { top, height } = picture.getBoundingClientRect();
    return [new DOMPoint(x, 0).matrixTransform(picture.getScreenCTM()).x, top + 0.7 * height];
  }
  const text = card?.querySelector(":not(.current) > .text")
    ?? document.querySelector(".piece div");
  const nodes = document.createTreeWalker(text, NodeFilter.SHOW_TEXT), range = new Range();
  while (nodes.nextNode().length <= place) place -= nodes.currentNode.length;
  range.setStart(nodes.currentNode, place);
  range.setEnd(nodes.currentNode, place + 1);
  const { left, top, height } = range.getClientRects()[0];
  return [left + 0.5, top + height / 2];
}"""


def _play(tab: Page, gesture: Gesture) -> None:
    def point(**where: int) -> tuple[float, float]:
        x, y = tab.evaluate(_POINT, {"line": gesture.line, **where})
        return x, y

    match gesture.kind:
        case "key":
            tab.keyboard.press(gesture.text)
        case "type":
            tab.keyboard.type(gesture.text)
        case "offer":
            tab.wait_for_function(
                "word => [...document.querySelectorAll('#offers button')]"
                ".some((button) => button.lastChild.data === word)",
                arg=gesture.text,
                timeout=10_000,
            )
            offered = [text[1:] for text in tab.locator("#offers button").all_text_contents()]
            tab.keyboard.press(f"Alt+{offered.index(gesture.text) + 1}")
        case "click":
            tab.mouse.click(*point(place=gesture.start))
        case "drag":
            tab.mouse.move(*point(place=gesture.start))
            tab.mouse.down()
            tab.mouse.move(*point(place=gesture.end), steps=2)
            tab.mouse.up()
        case "picture":
            tab.mouse.click(*point(x=gesture.start))
        case "legend":
            tab.click(f"#classes button:text-is('{gesture.text}')")
        case "list":  # no program can click in the browser's own list
            tab.fill("#label", gesture.text)
            tab.keyboard.press("Enter")
    settle(tab)


def replay(out: Path, page: int, person: Person, classes: set[str], release: Path | None) -> str:
    """With `release`, that checkout's front end talks to today's server."""
    app = review_app(out)
    if release:
        app.static_folder = str(release.absolute() / "src/regesta/review/static")
    with new_tab() as tab:
        place = f"view=page&page={page}&line={person.waiting[0]}"
        tab.goto(f"{serve(app)}/?token=bench#{place}")
        settle(tab)
        for gesture in person.order:
            _play(tab, gesture)
    with open_store(out) as store:
        lines = store.transcript(page).lines
    texts = labels = 0
    for index, true in person.truth.items():
        given = [word.label if word.label in classes else "-" for word in lines[index].words]
        texts += lines[index].text == " ".join(true.words)
        labels += given == (true.labels or ["-"] * len(true.words))
    return (
        f"after {cost(person.order)} keys and clicks, of {len(person.truth)} lines "
        f"{texts} have the true text and {labels} the true labels"
    )
