"""Make review-page.png from the fixture: python docs/images/make_review_page.py

It needs the development dependencies, and Chromium on PATH.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

HERE = Path(__file__).resolve().parent
FIXTURES = HERE.parent.parent / "fixtures"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        html = Path(folder, "review.html")
        suggest = ["suggest", str(FIXTURES / "electronics.obo"), "--terms", str(FIXTURES / "requests.tsv")]
        report = ["--pretrained", "--top", "4", "--format", "html", "-o", str(html)]
        subprocess.run([sys.executable, "-m", "taxocomp", *suggest, *report], check=True)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1200, "height": 660}, color_scheme="light")
        page.goto(html.as_uri())
        page.keyboard.type("aa")  # Accept two, which opens the request for an inner term.
        for label in ("Blu-ray player", "CD player", "DVD player"):
            page.get_by_label(f"Adopt {label}", exact=True).check()
        page.screenshot(path=HERE / "review-page.png")


if __name__ == "__main__":
    main()
