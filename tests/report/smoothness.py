"""Measure how smoothly a page responds: `python tests/report/smoothness.py design.html`."""

import statistics
import sys
from itertools import pairwise
from pathlib import Path

import chromium
from playwright.sync_api import sync_playwright

RECORD_FRAMES = """() => {
    window.frameTimes = [];
    const note = (time) => { frameTimes.push(time); requestAnimationFrame(note); };
    requestAnimationFrame(note);
}"""
SETTLE = "async () => { for (let i = 0; i < 3; i++) await new Promise(requestAnimationFrame); }"


def frames_during(page, action):
    """The milliseconds from each frame to the next."""
    page.wait_for_timeout(600)
    page.evaluate("frameTimes.length = 0")
    page.evaluate(SETTLE)
    action()
    page.evaluate(SETTLE)
    return [after - before for before, after in pairwise(page.evaluate("frameTimes"))]


def measure(page):
    box = page.locator("#map").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def hover():
        for dx in (-150, 150, 0):
            page.mouse.move(x + dx, y, steps=50)

    def pan():
        page.mouse.down()
        hover()
        page.mouse.up()

    def zoom():
        for step in [-15] * 50 + [15] * 50:
            page.mouse.wheel(0, step)

    for action in (hover, pan, zoom):
        frames = frames_during(page, action)
        print(
            f"{action.__name__}: {1000 / statistics.mean(frames):.0f} frames/s, longest {max(frames):.0f} ms"
        )
    clicks = [
        max(frames_during(page, lambda: page.locator("#restore").dispatch_event("click"))) for _ in range(9)
    ]
    print(f"recompute and redraw everything: median {statistics.median(clicks):.0f} ms")


if __name__ == "__main__":
    with sync_playwright() as driver:
        page = chromium.launch(driver).new_page(viewport={"width": 1366, "height": 850})
        page.goto(Path(sys.argv[1]).resolve().as_uri())
        page.evaluate(SETTLE)
        print(f"open: {page.evaluate('performance.now()'):.0f} ms")
        page.evaluate(RECORD_FRAMES)
        measure(page)
