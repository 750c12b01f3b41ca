"""Remakes report.png from out/report.html, which the README's first command writes.

It hides all but the verdict and two plots, and needs Chromium and Playwright.
"""

from pathlib import Path
from shutil import which

from playwright.sync_api import sync_playwright

HIDDEN = """section:not(#verdict, #fit), #fit > :not(.pair), #fit > .pair ~ .pair,
    #fit figure:not(:nth-child(1), :nth-child(3)) { display: none } section { padding: 1rem 0 }"""

with sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=which("chromium"))
    page = browser.new_page(viewport={"width": 1100, "height": 600}, device_scale_factor=1.25)
    page.goto(Path("out/report.html").resolve().as_uri())
    page.add_style_tag(content=HIDDEN)
    page.screenshot(path="docs/report.png", full_page=True)
