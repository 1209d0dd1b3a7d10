"""Which code page a text is in, when it is not Unicode.

charset-normalizer needs some sentences to judge by, and a table may hold two foreign words. So it only chooses among
the code pages in which the words are spelt as in some language.
"""

import re
import unicodedata

# The commonest first: of readings that seem equally good, the earliest is taken.
_CODE_PAGES = (
    *("cp1252", "cp1251", "cp1250", "koi8-u", "cp866", "cp1125", "cp1257", "cp1254", "iso8859-2"),
    *("cp850", "cp852", "iso8859-5", "cp1253", "mac-roman", "mac-cyrillic"),
)
# For each language, its letters beyond ASCII.
_ALPHABETS = (
    *("äöüßé", "àâæçéèêëîïôœùûü", "áéíóúüñç", "áàâãçéêíóôõú", "àèéìòù", "åäöé", "æøåé", "áðéíóúýþæö", "éëïèóö"),
    *("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž", "çğıİöşüâ"),
    *("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž", "αάβγδεέζηήθιίϊκλμνξοόπρσςτυύϋφχψωώ"),
    *("абвгдеёжзийклмнопрстуфхцчшщъыьэюяґєії", "абвгдеёжзійклмнопрстуўфхцчшыьэюя", "абвгдђежзијклљмнњопрстћуфхцчџш"),
)
_SIGNS = "\xa0\xad«»“”„‘’–—…№°±×·§€£µ²³ºª•©®™½¼¾"
_MISSPELT = re.compile(
    r"[a-zà-ÿ][À-ÖØ-Þ]|[à-ÿ][A-Z]|[À-ÖØ-öø-ž]{5}"  # A capital inside a word, or nothing but accents.
    r"|(?<!\w)[а-я][А-Я]{3}|[а-я]{2}[А-Я]+[а-я]+[А-Я]|(?<!\w)[ьыъЬЫЪ]|[бвгджзклмнпрстфхцчшщ][йў]|ς\w"
    r"|[a-z]{2}[Ё-ґα-ω]|[Ё-ґα-ω][a-z]{2}|[A-Z][Ё-ґα-ω][a-z]"  # Two scripts in one word.
    r"|(?<!\w)[‘’][а-я]|[^\W\d][«»“”„…№°±§€£²³•©®™½¼¾]+[^\W\d]"
)
_CLEARLY_BETTER = 0.1


def code_pages(content: bytes) -> tuple[list[str], bool]:
    """The code pages that could hold these bytes, likeliest first, and whether the first is beyond fair doubt."""
    words = dict.fromkeys(word for word in re.split(rb"[\x00-\x40]+", content[:1_000_000]) if not word.isascii())
    sample, usual = b" ".join(words)[:20_000], _windows_page(content)
    readings: dict[str, str] = {}
    for page in dict.fromkeys((usual, *_CODE_PAGES)):
        try:
            content.decode(page)
        except UnicodeDecodeError:
            continue
        readings[page] = sample.decode(page)
    flaws = {page: _flaws(text) for page, text in readings.items()}
    ranked = sorted(readings, key=flaws.__getitem__)
    # Real text has its oddities, such as a Latin letter in a Cyrillic word.
    likely = [page for page in readings if flaws[page] <= flaws[ranked[0]] + len(words) // 10]
    fluency = {page: _fluency(sample, page) for page in likely} if likely[1:] else {likely[0]: 0.0}
    best = next(page for page in likely if fluency[page] >= max(fluency.values()) - _CLEARLY_BETTER)
    is_short = bool(re.search(r"[^\x00-\x7f\xa0°№–—]", readings[best])) and not re.search(r"\w{3}", readings[best])
    is_sure = best == usual and flaws[best] <= len(words) // 10 and not is_short
    return list(dict.fromkeys((best, *ranked))), is_sure


def _windows_page(content: bytes) -> str:
    """In Windows-1251 whole words are high bytes; in 1252 they are accents next to Latin letters."""
    cyrillic = sum(map(len, re.findall(rb"(?<![A-Za-z])[\xc0-\xff\xa5\xa8\xaa\xaf\xb2-\xb4\xb8\xba\xbf]{2,}", content)))
    cyrillic += len(re.findall(rb"(?<![A-Za-z\xc0-\xff])[\xc0-\xd6\xd8-\xdf](?=[0-9])", content))
    western = len(re.findall(rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][a-z]", content))
    return "cp1251" if cyrillic > western else "cp1252"


def _flaws(text: str) -> int:
    beyond = [sign if sign == "İ" else sign.lower() for sign in text if not sign.isascii() and sign not in _SIGNS]
    strangers = min(sum(sign not in alphabet for sign in beyond) for alphabet in _ALPHABETS)
    symbols = sum(not unicodedata.category(sign[0]).startswith("L") for sign in beyond)
    return strangers + symbols + len(_MISSPELT.findall(text))


def _fluency(sample: bytes, page: str) -> float:
    import charset_normalizer

    match = charset_normalizer.from_bytes(sample, cp_isolation=[page], threshold=1.0).best()
    return match.coherence if match else 0.0
