"""The system's Chromium, for Playwright to drive."""

import shutil

PATH = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)


def launch(driver):
    offline = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    return driver.chromium.launch(executable_path=PATH, args=offline)
