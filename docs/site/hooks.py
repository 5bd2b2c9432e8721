"""MkDocs hooks: mathematics as MathML, and a page for each linked file that is outside docs/.

So the same Markdown reads well in the repository and on the site.
"""

import html
import os
import re
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.plugins import get_plugin_logger
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

DOCS = Path(__file__).resolve().parents[1]
ROOT = DOCS.parent
CONTRIBUTING = ROOT / "CONTRIBUTING.md"
LINK = re.compile(r"(?<=\]\()(?!\w+:)[^)#\s]+")  # the path of a relative link
FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)
LANGUAGES = {".py": "python", ".toml": "toml", ".csv": "text", ".yml": "yaml"}

log = get_plugin_logger("flowbatch")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for path in sorted(_linked_outside_docs() | {CONTRIBUTING}):
        content = _listing(path) if _is_listed(path) else path.read_bytes()
        files.append(File.generated(config, _on_site(path), content=content))
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    """Point each link to where its file is on the site."""
    uri = page.file.src_uri
    origin = ROOT / uri.removeprefix("source/") if page.file.generated_by else DOCS / uri
    if not origin.is_file():  # a listing, whose code may only look like a link
        return markdown

    def moved(link: re.Match[str]) -> str:
        target = _on_site((origin.parent / link[0]).resolve())
        return Path(os.path.relpath(target, Path(uri).parent)).as_posix()

    return LINK.sub(moved, markdown)


def on_page_content(content: str, page: Page, **_: object) -> str:
    def as_mathml(formula: re.Match[str]) -> str:
        tag, latex = formula[1], html.unescape(formula[2])
        mathml = convert(latex, display="block" if tag == "div" else "inline")
        if unknown := re.findall(r"\\[a-zA-Z]+", mathml):
            log.warning(f"{page.file.src_uri}: {unknown[0]} has no MathML")
        return f'<{tag} class="arithmatex">{mathml}</{tag}>'

    return FORMULA.sub(as_mathml, content)


def _linked_outside_docs() -> set[Path]:
    """The files that the pages link to, and those that these link to if they are Markdown."""
    found: set[Path] = set()
    pages = [CONTRIBUTING, *DOCS.glob("*.md")]
    while pages:
        page = pages.pop()
        for link in LINK.findall(page.read_text(encoding="utf-8")):
            path = (page.parent / link).resolve()
            if path.exists() and not path.is_relative_to(DOCS) and path not in found:
                found.add(path)
                if path.suffix == ".md":
                    pages.append(path)
    return found


def _on_site(path: Path) -> str:
    if path.is_relative_to(DOCS):
        return path.relative_to(DOCS).as_posix()
    if path == CONTRIBUTING:
        return path.name
    return f"source/{_in_repository(path)}" + (".md" if _is_listed(path) else "")


def _in_repository(path: Path) -> str:
    return path.relative_to(ROOT).as_posix()


def _is_listed(path: Path) -> bool:
    return path.is_dir() or path.suffix in LANGUAGES or not path.suffix


def _listing(path: Path) -> str:
    """A page that shows a file's text, or the names in a folder."""
    if path.is_dir():
        text = "".join(f"{entry.name}\n" for entry in sorted(path.glob("[!._]*")))
    else:
        text = path.read_text(encoding="utf-8")
    language = LANGUAGES.get(path.suffix, "text")
    unsearched = "---\nsearch: {exclude: true}\n---\n"
    return f"{unsearched}# `{_in_repository(path)}`\n\n````{language}\n{text}````\n"
