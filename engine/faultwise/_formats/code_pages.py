"""Guesses which code page a text is in, when it is not Unicode.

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
# The signs beyond ASCII that any language may have.
_SIGNS = "\xa0\xad«»“”„‘’–—…№°±×·§€£µ²³ºª•©®™½¼¾"
_MISSPELT = re.compile(
    r"[a-zà-ÿ][À-ÖØ-Þ]|[à-ÿ][A-Z]|[À-ÖØ-öø-ž]{5}"  # A capital inside a word, or nothing but accents.
    r"|(?<!\w)[а-я][А-Я]{3}|[а-я]{2}[А-Я]+[а-я]+[А-Я]|(?<!\w)[ьыъЬЫЪ]|[бвгджзклмнпрстфхцчшщ][йў]|ς\w"
    r"|[a-z]{2}[Ё-ґα-ω]|[Ё-ґα-ω][a-z]{2}|[A-Z][Ё-ґα-ω][a-z]"  # Two scripts in one word.
    r"|(?<!\w)[‘’][а-я]|[^\W\d][«»“”„…№°±§€£²³•©®™½¼¾]+[^\W\d]"
)
_CLEARLY_BETTER = 0.1  # in fluency, which runs from 0 to 1
_BYTES_SEARCHED, _BYTES_SAMPLED = 1_000_000, 20_000


def code_pages(content: bytes) -> tuple[list[str], bool]:
    """The code pages that could hold these bytes, likeliest first, and whether the first is beyond fair doubt."""
    words = dict.fromkeys(word for word in re.split(rb"[\x00-\x40]+", content[:_BYTES_SEARCHED]) if not word.isascii())
    sample = b" ".join(words)[:_BYTES_SAMPLED]
    usual = _windows_page(content)
    readings = {page: sample.decode(page) for page in dict.fromkeys((usual, *_CODE_PAGES)) if _decodes(content, page)}
    flaws = {page: _count_flaws(text) for page, text in readings.items()}
    tolerated = len(words) // 10  # Real text has its oddities, such as a Latin letter in a Cyrillic word.
    fewest = min(flaws.values())
    best = _most_fluent(sample, [page for page in readings if flaws[page] <= fewest + tolerated])
    is_sure = best == usual and flaws[best] <= tolerated and not _is_too_short_to_tell(readings[best])
    return list(dict.fromkeys((best, *sorted(readings, key=flaws.__getitem__)))), is_sure


def _decodes(content: bytes, page: str) -> bool:
    try:
        content.decode(page)
    except UnicodeDecodeError:
        return False
    return True


def _most_fluent(sample: bytes, pages: list[str]) -> str:
    """The first of the pages in which the sample does not read clearly worse than in another."""
    if len(pages) == 1:
        return pages[0]
    fluency = {page: _fluency(sample, page) for page in pages}
    return next(page for page in pages if fluency[page] >= max(fluency.values()) - _CLEARLY_BETTER)


def _is_too_short_to_tell(text: str) -> bool:
    """Whether it has foreign letters, but no word of three letters."""
    return bool(re.search(r"[^\x00-\x7f\xa0°№–—]", text)) and not re.search(r"\w{3}", text)


def _windows_page(content: bytes) -> str:
    """The likelier of the two usual pages. In 1251 whole words are high bytes, and in 1252 only their accents."""
    cyrillic = sum(map(len, re.findall(rb"(?<![A-Za-z])[\xc0-\xff\xa5\xa8\xaa\xaf\xb2-\xb4\xb8\xba\xbf]{2,}", content)))
    cyrillic += len(re.findall(rb"(?<![A-Za-z\xc0-\xff])[\xc0-\xd6\xd8-\xdf](?=[0-9])", content))
    western = len(re.findall(rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][a-z]", content))
    return "cp1251" if cyrillic > western else "cp1252"


def _count_flaws(text: str) -> int:
    """How many signs or spellings in the text no one language would have."""
    # İ is kept as it is, since its lower case is two characters.
    beyond = [sign if sign == "İ" else sign.lower() for sign in text if not sign.isascii() and sign not in _SIGNS]
    strangers = min(sum(sign not in alphabet for sign in beyond) for alphabet in _ALPHABETS)
    symbols = sum(not unicodedata.category(sign[0]).startswith("L") for sign in beyond)
    return strangers + symbols + len(_MISSPELT.findall(text))


def _fluency(sample: bytes, page: str) -> float:
    """How well the frequencies of the letters fit some language."""
    import charset_normalizer

    match = charset_normalizer.from_bytes(sample, cp_isolation=[page], threshold=1.0).best()
    return match.coherence if match else 0.0
