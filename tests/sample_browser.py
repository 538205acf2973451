"""A tab of `regesta review`, worked as a person would."""

FLAGS = "--disable-gpu --disable-quic --disable-background-networking --disable-sync".split()


class Tab:
    def __init__(self, page, address):
        self.page, self.errors = page, []
        page.on("pageerror", self.errors.append)
        page.goto(address)
        self.settle()

    def settle(self):
        self.page.wait_for_selector("body[aria-busy=false]", timeout=120_000)

    def reload(self):
        self.page.reload()
        self.settle()

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.settle()

    def click(self, selector):
        self.page.click(selector)
        self.settle()

    def type(self, text, then="Enter"):
        """In place of what the box with the cursor holds."""
        self.page.keyboard.press("Control+a")
        self.page.keyboard.insert_text(text)
        self.press(then)

    def text(self, selector):
        return self.page.inner_text(selector)

    def column(self, key):
        return self.page.locator(f"tr:not(.apart) td[data-key='{key}']").all_inner_texts()

    def choose_line(self, name):
        self.click("#zoom-all")
        self.click(f"[data-line='{name}']")

    def draw(self, *points):
        """A baseline, in the scan's pixels."""
        self.press("Alt+n")
        self.click("#zoom-all")
        a, d, e, f = self.page.evaluate(
            "() => { const m = document.querySelector('svg').getScreenCTM();"
            "return [m.a, m.d, m.e, m.f]; }"
        )
        (x0, y0), (x1, y1) = ((a * x + e, d * y + f) for x, y in points)
        self.page.mouse.move(x0, y0)
        self.page.mouse.down()
        self.page.mouse.move(x1, y1, steps=3)
        self.page.mouse.up()
        self.settle()
