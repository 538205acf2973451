"""A tab of `regesta review`, worked as a person would."""

FLAGS = "--disable-gpu --disable-quic --disable-background-networking --disable-sync".split()


class Tab:
    def __init__(self, page, address):
        self.page, self.errors = page, []
        page.on("pageerror", self.errors.append)
        page.goto(address)
        self.settle()

    def settle(self):
        self.page.wait_for_selector(
            "body[aria-busy=false]:not(:has([aria-busy=true]))", timeout=120_000
        )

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

    def on_screen(self, point):
        a, d, e, f = self.page.evaluate(
            "() => { const m = document.querySelector('svg').getScreenCTM();"
            "return [m.a, m.d, m.e, m.f]; }"
        )
        return a * point[0] + e, d * point[1] + f

    def drag(self, start, end):
        """In the scan's pixels."""
        self.click("#zoom-all")
        self.page.mouse.move(*self.on_screen(start))
        self.page.mouse.down()
        self.page.mouse.move(*self.on_screen(end), steps=3)
        self.page.mouse.up()
        self.settle()

    def draw(self, start, end):
        self.press("Alt+n")
        self.drag(start, end)
