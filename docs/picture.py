"""Remakes report.png from out/report.html, which the README's first command writes.

It hides all but the recommended figures and their picture, and needs Chromium and Playwright.
"""

from pathlib import Path
from shutil import which

from playwright.sync_api import sync_playwright

HIDDEN = "section:not(#verdict), #verdict > h3, .findings { display: none }"

with sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=which("chromium"))
    page = browser.new_page(viewport={"width": 1100, "height": 600}, device_scale_factor=1.25)
    page.goto(Path("out/report.html").resolve().as_uri())
    page.add_style_tag(content=HIDDEN)
    page.screenshot(path="docs/report.png", full_page=True)
