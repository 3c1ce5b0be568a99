"""Turn titles, subjects and posts into labels."""

import html
import re
import unicodedata
from collections import Counter
from functools import cache

import pyarrow as pa

from .cells import Column, Lists

# English words that say nothing of a topic, with what is left of contractions.
STOP_WORDS = frozenset(
    re.findall(
        r"\w+",
        """a an the this that these those each every some any all both either neither no such other
        i me my mine myself we us our ours ourselves you your yours yourself yourselves he him his
        himself she her hers herself it its itself they them their theirs themselves
        who whom whose which what when where why how here there then than
        am is are was were be been being have has had having do does did doing
        can could may might must shall should will would
        and or but nor if as because while until so though although whether
        about above after against at before below between by down during for from in into of off on
        onto out over through to under up upon with within without
        again also further just more most few not now once only own same too very
        d ll m o re s t ve y
        don doesn didn isn aren wasn weren hasn haven hadn won wouldn couldn shouldn""",
    )
)
_ADDRESS = re.compile(r"https?://\S+")
# A word goes on through combining accents and the vowel signs of Indic scripts and Thai.
_LETTER = r"(?:[^\W_]|[\u0300-\u036f\u0900-\u0963\u0970-\u0e4e])"
_WORD = re.compile(f"{_LETTER}+")
_HASHTAG = re.compile(rf"(?<![\w&])#((?:{_LETTER}|_)+)")


def text_labels(column: Column, hashtags: bool) -> tuple[Lists, dict[str, str]]:
    """Give each row its hashtags, or its stemmed words but for stop words and any with digits.

    Also return the commonest spelling of each stem, where that is not the stem itself.
    """
    from snowballstemmer import stemmer

    stem, uses = cache(stemmer("english").stemWord), Counter[str]()

    def labels(text: str) -> list[str]:
        text = unicodedata.normalize("NFKC", _ADDRESS.sub(" ", html.unescape(text))).lower()
        if hashtags:
            return list({tag for tag in _HASHTAG.findall(text) if not tag.isdigit()})
        words = set(_WORD.findall(text)) - STOP_WORDS
        uses.update(words := [word for word in words if not any(map(str.isdigit, word))])
        return list(set(map(stem, words)))

    texts = Lists.of(column)
    lists = texts.replace(pa.array(map(labels, texts.names.to_pylist()), pa.list_(pa.string())))
    commonest_last = sorted(uses, key=lambda word: (uses[word], -len(word), word))
    spellings = {stem(word): word for word in commonest_last}
    return lists, {label: word for label, word in spellings.items() if word != label}
