"""Writes six directed networks, on which the solver was not tuned, from packages of Debian 12.

apt-get download dict-foldoc wordnet-base openjdk-17-doc python3.11-doc postgresql-doc-15
for package in *.deb; do dpkg -x "$package" ROOT; done
apt-cache dumpavail > ROOT/Packages
python bench/held_out.py ROOT OUT
"""

import argparse
import gzip
import os
import re
from pathlib import Path

Links = dict[str, list[str]]
"""The names that each node links to. Those that are no node are dropped."""


def site(folder: Path) -> Links:
    """The hyperlinks among the pages of a manual."""
    links = {}
    for page in sorted(folder.rglob("*.html")):
        found = re.findall(r'<a [^>]*href="([^"#]+)', page.read_text(errors="replace"))
        links[os.path.normpath(page)] = [os.path.normpath(page.parent / one) for one in found]
    return links


def dictionary(path: Path) -> Links:
    """Cross-references. A headword begins its line, and a reference is in braces."""
    text = gzip.decompress(path.read_bytes()).decode().lower()
    entries = re.findall(r"^(\S.*)\n(?:\S.*\n)*((?:(?: .*)?\n)+)", text, re.MULTILINE)
    return {
        word: [" ".join(one.split()) for one in re.findall(r"\{([^{}]+)\}", body)]
        for word, body in entries
    }


def wordnet(folder: Path) -> Links:
    """The pointers among sets of synonyms, each named by its offset and its part of speech."""
    links = {}
    for part, letter in {"noun": "n", "verb": "v", "adj": "a", "adv": "r"}.items():
        for line in (folder / f"data.{part}").read_text().splitlines():
            if line[0].isdigit():
                links[f"{line[:8]} {letter}"] = re.findall(r" (\d{8} [nvar]) ", line.split("|")[0])
    return links


def dependencies(index: Path) -> Links:
    """The packages that each one depends on."""
    links = {}
    for record in index.read_text().strip().split("\n\n"):
        fields = dict(re.findall(r"^(Package|Depends): (.*)", record, re.MULTILINE))
        links[fields["Package"]] = re.findall(r"(?:^|[,|] )([^\s,:]+)", fields.get("Depends", ""))
    return links


def write(links: Links, path: Path) -> None:
    """An edge list without repeats, whose nodes are numbered as they were read."""
    number = {name: at for at, name in enumerate(links)}
    edges = {(number[one], number[to]) for one in links for to in links[one] if to in number}
    path.write_text("".join(f"{source} {target}\n" for source, target in sorted(edges)))


def main() -> None:
    """Writes one file for each network."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("root", type=Path, help="where the packages were unpacked")
    parser.add_argument("out", type=Path, help="an existing folder")
    options = parser.parse_args()
    share = options.root / "usr/share"
    networks = {
        "postgresql-manual": site(share / "doc/postgresql-doc-15/html"),
        "python-manual": site(share / "doc/python3.11/html"),
        "java-api": site(share / "doc/openjdk-17-jre-headless/api"),
        "foldoc": dictionary(share / "dictd/foldoc.dict.dz"),
        "wordnet": wordnet(share / "wordnet"),
        "debian-packages": dependencies(options.root / "Packages"),
    }
    for name, links in networks.items():
        write(links, options.out / f"{name}.txt")


if __name__ == "__main__":
    main()
