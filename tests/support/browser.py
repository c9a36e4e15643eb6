"""Headless Chromium, for looking at a page as a reader's browser and printer would."""

import html
import json
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from support.needs import missing

_FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --no-pdf-header-footer"
)


def words(page):
    text = re.sub(r"<head>.*</head>|<[^>]*>", " ", page, flags=re.DOTALL)
    return " ".join(html.unescape(text).split())


def _find(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    return found or missing(f"{names[0]} is not installed")


def _output(*command):
    return subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()


def _chromium(page, *options):
    program = _find("chromium", "chromium-browser", "google-chrome")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        flags = [*_FLAGS.split(), *as_root, f"--user-data-dir={profile}", *options]
        return _output(program, *flags, page.as_uri())


def inspect(pages, script, width, folder):
    """What `script`, a function of a document, returns for each page in a window of this width."""
    frames = "".join(
        f'<iframe width="{width}" height="900" srcdoc="{html.escape(page)}"></iframe>'
        for page in pages
    )
    found = f"[...document.querySelectorAll('iframe')].map(f => ({script})(f.contentDocument))"
    report = f"onload = () => document.body.textContent = JSON.stringify({found})"
    path = Path(folder) / "frames.html"
    text = f'<!DOCTYPE html><meta charset="utf-8"><script>{report}</script><body>{frames}'
    path.write_text(text, encoding="utf-8")
    body = re.search(r"<body>(.*)</body>", _chromium(path, "--dump-dom"), re.DOTALL)[1]
    return json.loads(html.unescape(body))


def printed(page, paper, folder):
    """Each sheet's width in points, and its words with their left and right edges."""
    reader, source, pdf = _find("pdftotext"), folder / "paper.html", folder / "paper.pdf"
    source.write_text(page.replace("@page {", f"@page {{ size: {paper};"), encoding="utf-8")
    _chromium(source, f"--print-to-pdf={pdf}")
    sheets = re.findall(
        r'<page width="(.*?)"(.*?)</page>', _output(reader, "-bbox", pdf, "-"), re.S
    )
    word = re.compile(r'xMin="(.*?)".*?xMax="(.*?)".*?>(.*?)</word>')
    return [
        (float(width), [(html.unescape(w), float(a), float(b)) for a, b, w in word.findall(words)])
        for width, words in sheets
    ]
