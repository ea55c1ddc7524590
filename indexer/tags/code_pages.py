# ruff: noqa: RUF001
"""Reading text whose code page the tag does not state, or states wrongly as Latin-1.

A title is too short for a general detector. So each reading of the bytes gets a cost, roughly the
bits that it takes to write in the likeliest language of that code page, and the cheapest wins. The
costs were tuned on phrases of one to three words from the translations of programs.
"""

import codecs
import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import inf

from indexer.tags.fields import Field

_WESTERN = "éèàêçôîëâïûùœü üäößé áéíóñúü ãáéçíóêõúâôà àèéòìùóíç äåöé øåæéÿ ðáíóæöúþéý šžáéíäõü"
_CYRILLIC = "оеаинтсрвлкмдпуяыгзбьчйхжшюцщэфёъ оаніирвтесклудмпзяьбгйчхцїжшющєф"
# For each code page: the cost of choosing it, and each language's letters, the commonest first.
_ALPHABETS = {
    "cp1252": (0, _WESTERN),
    "cp1250": (4, "łęąóżśćńź íáéěřýčšžůúňťď áíčéýšžúľťôňäĺ áéóöőíüúű čšćžđ ăîşţâ"),
    "cp1254": (4.5, "ıüşçöğİâî"),
    "cp1257": (6, "ėšųįžūąčę āīēšūņļžķčģ"),
    "cp1251": (4.5, _CYRILLIC + " аеоинтрсвкдлпмузјгбчшцћжњљфхђџъ"),
    "koi8-r": (9, _CYRILLIC),
    "cp1253": (6, "αοιετνρσκηπςμλυίόάέγδήωχύθφώβξζψϊΐϋ"),
    "cp1255": (6, "יוהלארתבמשנםעדקחכפסןגטצזךףץ"),
    "cp1256": (7, "اليمونربتةعدهسكفحقأجشطصىخإزضغذثءئآظؤپچگکژ"),
    "cp874": (13, "านรอกเ่งมั้ยลวดีทสิตะปบคหแไจพชขใุืู็โ์ำถซผึญศธณษฝฟภฉๆฮ๊๋ฤฐ"),
}
# The same for two bytes a character, with the cost of one in each range that is in everyday use.
_DOUBLE_BYTE: dict[str, tuple[float, dict[bytes, float]]] = {
    "gbk": (4, {rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]": 12}),
    "cp950": (4, {rb"[\xa1\xa4-\xaf].": 11, rb"[\xb0-\xc6].": 12.5}),
    "cp932": (4, {rb"[\x81-\x83].": 7, rb"[\x88-\x98].": 11, rb"[\xa6-\xdf]": 9}),
    "cp949": (5, {rb"[\xa1\xa3\xb0-\xc8][\xa1-\xfe]": 10.5}),
}
_COMMONEST = (  # Korean and Chinese characters, in names and titles
    "이다는의에가하고지을로한서기은사리도아나어를대자시인그수스일해라정내요게만보주마니부상전우오구"
    "的一是不了我你人在有天爱愛心情花月风風夜歌大中小之子上生美好海光星梦夢雨水山春红紅张張王李周林"
)
_RARE_JAMO = "[ᄁᄄᄈᄊᄍ캬ᅤᅨᅫᅬᅭᅯ-ᅲᆩᆪᆬ-ᆮᆰ-ᆶᆹᆺᆽ-ᇂ]"
_ASCII, _COMMON, _SIGN, _RARE, _UNLIKELY = 4.5, 8.5, 10, 21, 9
_SIGNS = "’‘“”„–—…«»°©®™´¡¿№·•×½²³ºªµ€£§¥،؟\xa0"
_LETTER, _NOT_LATIN = r"[^\W\d_]", r"[\u0370-\u1fff\u3040-\uffef]"
_UNLIKELY_SPELLINGS = (
    # Two scripts in a word, a sign within one, and a space between Chinese characters
    rf"[a-z](?={_NOT_LATIN})|{_NOT_LATIN}(?=[a-z])|{_LETTER}[“„«¡¿©№×³€£§¥]|[£¥³]{_LETTER}|{_NOT_LATIN}\d"
    r"|[一-鿿](?= [一-鿿])"
    # Letters that have their place in a word, and Greek's one accent a word
    rf"|[ςךםןףץةى]\B|[σכמנצ]\b|\b[ьыъð]|[άέήίόύώ](?=\w*[άέήίόύώ])|\b[α-ω]{{5,}}\b"
    r"|[бвгджзклмнпстфхцчшщ]{4}|[аеиоуыэюя][ыьъ]|[бвгджзклмнпрстфхцчшщ]й|\b[бвгджклмнпстхцчшщ]{3}\b"
    r"|ń[aeiou]|đ[lr]|[eioöü][^\Waeıioöuü]+ı"
)
# Western letters where a Central European, Turkish or Baltic one would stand.
_UNLIKELY_IN_WESTERN = (
    r"ñ(?![aeiouáéíóú])|è(?=[aeiouík]|n[aoiyý]|[^\x00-\x7f])|[aeioy]æ|[ìù]\B|[nvmb]ì|ø[iaíá]|[pt]øe"
    r"|œ(?![ui]|$)|ê(?![tmnlvcpsr]|\b)|[hijzk]ê|êpn|ï[aou]|\w\wõ(?!e)|ðl[ae]|ý(?![rstn])|[kj][âû]"
    r"|[à-ÿ](?=[à-ÿ]{2})"
)
# A short text in another code page can pass for UTF-8, but then as letters that are seldom seen.
_NOT_IN_UTF8 = "[\ufffd\u0180-\u019f\u0220-\u02af\u0350-\u0383\u0460-\u048f\u0700-\u07ff]"
_SAMPLE = 200  # bytes of each text, which is plenty for a guess
_CUT_AT = (28, 30, _SAMPLE)  # ID3v1 cuts a text off after so many bytes, even within a character


def decoded(field: Field, encoding: str | None, beside: Sequence[Field] = ()) -> str:
    """The text of a field. A guess takes the other fields of its tag, `beside`, into account."""
    if not field.legacy or field.text.isascii() or encoding == "iso8859-1":
        return field.text
    if _is_utf8(field.value):
        return _decode(field.value, "utf-8")
    samples = frozenset(f.value[:_SAMPLE] for f in (field, *beside) if f.legacy and f.role)
    return _decode(field.value, encoding or _guess(samples))


def guess_code_page(texts: Iterable[bytes]) -> str:
    """The likeliest code page of some texts that are not Unicode."""
    return _guess(frozenset(text[:_SAMPLE] for text in texts if text))


def _decode(value: bytes, codec: str) -> str:
    is_cut = len(value) in _CUT_AT and not value[:-1].isascii()
    return codecs.getincrementaldecoder(codec)("replace").decode(value, not is_cut)


def _is_utf8(value: bytes) -> bool:
    return not re.search(_NOT_IN_UTF8, _decode(value, "utf-8"))


@lru_cache(maxsize=16)
def _guess(samples: frozenset[bytes]) -> str:
    values, choices = [v for v in samples if not _is_utf8(v)], _ALPHABETS | _DOUBLE_BYTE
    return min(choices, key=lambda codec: choices[codec][0] + sum(_cost(v, codec) for v in values))


def _cost(value: bytes, codec: str) -> float:
    text = _decode(value, codec)
    others = [character for character in text if not character.isascii()]
    if "\ufffd" in text:
        return inf
    cost = _ASCII * (len(text) - len(others))
    if re.search(_NOT_LATIN, text) and not re.search(rb"[\x80-\xff]\S", value):
        cost += _RARE  # A lone "è" or "à" is more likely than one letter of another script.
    for pattern in [_UNLIKELY_SPELLINGS] + [_UNLIKELY_IN_WESTERN] * (codec == "cp1252"):
        cost += _UNLIKELY * len(re.findall(pattern, text.replace("İ", "i").lower()))
    if codec in _DOUBLE_BYTE:
        cost += 3 * len(re.findall(_RARE_JAMO, unicodedata.normalize("NFD", text)))
        return cost + sum(_double_byte_cost(character, codec) for character in others)
    for word in re.findall(f"{_LETTER}+", text):
        if not word.isascii() and word != word.lower() and not word.istitle():
            cost += len(word) / 2 + 2 if word.isupper() else _UNLIKELY
    cost += 5 * (text[0].islower() and not text[0].isascii())
    languages = _ALPHABETS[codec][1].split()
    return cost + min(sum(_letter_cost(c, letters) for c in others) for letters in languages)


def _letter_cost(character: str, letters: str) -> float:
    rank = letters.find(character if character == "İ" else character.lower())
    if rank < 0:
        return _SIGN if character in _SIGNS else _RARE - 6 * character.isalpha()
    # An accented letter is rarer than the letters of an alphabet that is all outside ASCII.
    return 3.3 + 5 * rank / len(letters) if len(letters) > 20 else 6 + rank / 4


def _double_byte_cost(character: str, codec: str) -> float:
    stored, ranges = character.encode(codec, "replace"), _DOUBLE_BYTE[codec][1]
    cost = next((cost for span, cost in ranges.items() if re.fullmatch(span, stored)), _RARE)
    return _COMMON if character in _COMMONEST and cost < _RARE else cost
