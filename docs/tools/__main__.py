import re
import shutil
import tempfile
from pathlib import Path

from docs.tools import pictures
from docs.tools.examples import with_outputs
from docs.tools.reference import PAGES, with_tables

for page in PAGES:
    with tempfile.TemporaryDirectory() as folder:
        text = with_outputs(with_tables(page.read_text("utf-8")), Path(folder))
        page.write_text(text, "utf-8")
        # A page shows a file that its examples wrote as images/NAME.png, be it a picture or a web page.
        for name in re.findall(r"images/([\w-]+)\.png", text):
            for picture in Path(folder).rglob(f"{name}.png"):
                shutil.copy(picture, pictures.IMAGES)
            for picture in Path(folder).glob(f"figures/studies/{name.removeprefix('study-')}/comparison.png"):
                shutil.copy(picture, pictures.IMAGES / f"{name}.png")
            for web_page in Path(folder).rglob(f"{name}.html"):
                pictures.screenshot(web_page, name)
pictures.make_others()
