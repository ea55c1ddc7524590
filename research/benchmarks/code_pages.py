"""How often a short text in an unstated code page is read rightly, by us and by charset-normalizer.

    python -m research.benchmarks.code_pages /usr/share/locale

The texts stand in for titles: one to three words, or two to six ideographs, from the translations
of programs in that folder. charset-normalizer may choose among the same code pages as we do.
"""

import gettext
import random
import re
import sys
from contextlib import suppress
from pathlib import Path

from charset_normalizer import from_bytes

from indexer.tags.code_pages import decoded
from indexer.tags.fields import Field

LANGUAGES = {
    "cp1252": "fr de es pt it sv da nb fi is nl",
    "cp1250": "pl cs sk hu hr sl",
    "cp1254": "tr",
    "cp1257": "lt lv",
    "cp1251": "ru uk bg sr",
    "koi8-r": "ru",
    "cp1253": "el",
    "cp1255": "he",
    "cp1256": "ar",
    "cp874": "th",
    "gbk": "zh_CN",
    "cp950": "zh_TW",
    "cp932": "ja",
    "cp949": "ko",
}
TEXTS = 500  # for each code page


def phrases(folder: Path, codec: str, chance: random.Random) -> list[str]:
    found = set()
    for language in LANGUAGES[codec].split():
        for path in sorted(folder.glob(f"{language}/LC_MESSAGES/[!i]*.mo")):  # not ISO's name lists
            with suppress(OSError, ValueError, IndexError), path.open("rb") as file:
                messages = "\n".join(vars(gettext.GNUTranslations(file))["_catalog"].values())
                for run in re.findall(r"[^\W\d_]+(?:[ \u0e31-\u0e4e]+[^\W\d_]+)*", messages[:9999]):
                    start = chance.randrange(len(words := run.split()))
                    text = " ".join(words[start : start + chance.randint(1, 3)])
                    if codec in ("gbk", "cp950", "cp932"):
                        text = text[: chance.randint(2, 6)]
                    found.add(text[0].upper() + text[1:])
    fit = [
        text
        for text in sorted(found)
        if (stored := text.encode(codec, "replace")).decode(codec) == text
        and not text.isascii()
        and 4 <= len(stored) < 28
    ]
    return chance.sample(fit, min(TEXTS, len(fit)))


def main() -> None:
    print("| Code page | Texts | tonal, % | charset-normalizer, % |\n|---|--:|--:|--:|")
    for codec in LANGUAGES:
        if texts := phrases(Path(sys.argv[1]), codec, random.Random(0)):
            ours = theirs = 0
            for text in texts:
                stored = text.encode(codec)
                ours += decoded(Field.of("TIT2", stored, legacy=True), None) == text
                theirs += str(from_bytes(stored, cp_isolation=[*LANGUAGES]).best()) == text
            shares = " | ".join(f"{100 * right / len(texts):.1f}" for right in (ours, theirs))
            print(f"| `{codec}` | {len(texts)} | {shares} |")


if __name__ == "__main__":
    main()
