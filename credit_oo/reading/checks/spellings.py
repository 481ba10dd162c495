"""Finds one name that is written in two ways, and so is taken for two."""

import re
import unicodedata
from collections.abc import Iterable, Iterator

#: Legal forms that end a company's name, each with its short spelling.
_LEGAL_FORMS = {
    "limited": "ltd",
    "incorporated": "inc",
    "corporation": "corp",
    "company": "co",
    "aktiengesellschaft": "ag",
    **{form: form for form in ("ltd", "inc", "corp", "co", "ag", "plc", "llc", "gmbh", "sa", "nv", "bv", "spa", "se")},
}
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
#: A word, a number with its separators, or the notch of a rating: 1.1 is not 11, and A+ is not A.
_WORD = re.compile(r"[^\W\d_]+|\d+(?:[\W_]\d+)*|[+-]$")


def _letters_and_form(name: str) -> tuple[str, str]:
    """A name without its accents, spacing and punctuation, and its legal form if it ends in one."""
    # Decomposing a letter makes its accent a combining mark of its own.
    decomposed = unicodedata.normalize("NFKD", name)
    unaccented = "".join(letter for letter in decomposed if not "\u0300" <= letter <= "\u036f")
    undotted = re.sub(r"(?<=[a-z])\.", "", unaccented)  # s.a. is sa
    words = _WORD.findall(undotted.replace("&", " and "))
    if len(words) > 1 and words[-1] in _LEGAL_FORMS:
        return "".join(words[:-1]), _LEGAL_FORMS[words[-1]]
    return "".join(words), ""


def second_spellings(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Each name that seems to be an earlier one, with that one. `names` are distinct.

    Two names seem one if they differ only in case, accents, spacing, punctuation or the spelling of a legal form, or
    if one has a legal form and the other none. Alder AG and Alder plc are two.
    """
    # By its letters and then by its legal form, which may be empty: the first name that had them.
    earlier: dict[str, dict[str, str]] = {}
    for name in names:
        lower = name.casefold()
        for spelling in dict.fromkeys((lower, lower.translate(_UMLAUTS))):  # Müller is Muller, or Mueller
            letters, form = _letters_and_form(spelling)
            by_form = earlier.setdefault(letters or lower, {})
            any_form = next(iter(by_form.values()), None)
            same = (by_form.get(form) or by_form.get("")) if form else any_form
            by_form.setdefault(form, name)
            if same:
                yield name, same
                break


def second_cases(ids: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Each id that is an earlier one but for its case, with that one. It is quick enough for a million trades."""
    earlier: dict[str, str] = {}
    for text in ids:
        first = earlier.setdefault(text.casefold(), text)
        if first != text:
            yield text, first
