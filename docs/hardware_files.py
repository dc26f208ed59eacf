"""A MkDocs hook that adds hardware/ to the site, since the manual links to its files."""

from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

_ROOT = Path(__file__).resolve().parents[1]
_PUBLISHED = {".csv", ".md", ".pdf", ".png", ".svg", ".zip"}


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add the pictures, lists and fabrication files."""
    for path in sorted((_ROOT / "hardware").rglob("*")):
        if path.suffix in _PUBLISHED:
            name = path.relative_to(_ROOT).as_posix()
            files.append(File(name, str(_ROOT), config.site_dir, config.use_directory_urls))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    """In the repository hardware/ lies beside docs/, and in the site inside it."""
    return markdown.replace("](../hardware/", "](hardware/").replace("](../docs/", "](../")
